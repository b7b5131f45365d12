import numpy as np
import pytest


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture
def system(rng):
    """A tall consistent system: A, b and its solution."""
    A, x = rng.standard_normal((200, 20)), rng.standard_normal(20)
    return A, A @ x, x
