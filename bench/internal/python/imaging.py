"""scikit-image's sweeps over a CT scan."""

import time
from typing import Any

import numpy as np
import scipy.ndimage


def sart(request: dict[str, Any]) -> dict[str, Any]:
    """Time some sweeps, and measure their residual with the peer's radon."""
    from skimage.transform import iradon_sart, radon
    views, angles = np.load(request["path"]), np.load(request["angles"])
    # It takes a column for each view, and the axis at the middle detector.
    shift = views.shape[1] // 2 - request["centre"]
    b = scipy.ndimage.shift(views, (0, shift), order=1).T.astype(np.float64)
    image = None
    start = time.perf_counter_ns()
    for _ in range(request["iterations"]):
        image = iradon_sart(b, angles, image=image)
    took = time.perf_counter_ns() - start
    residual = np.linalg.norm(radon(image, angles) - b) / np.linalg.norm(b)
    return {"took": took, "miss": float(residual)}
