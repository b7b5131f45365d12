"""CT scans, of discs whose line integrals are known exactly."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from skimage.transform import radon

import kaczmarz

SIDE = 48
DISCS = [(8, 5, 7, 1.0), (-9, -6, 4, 2.0)]  # x, y, radius and value
ANGLES = np.arange(0, 180, 3.0)


def picture(pixel=1):
    x = (np.arange(SIDE) - (SIDE - 1) / 2) * pixel
    return sum(
        value * (np.hypot(x - cx, -x[:, None] - cy) < r)
        for cx, cy, r, value in DISCS
    )


def scan(angles, centre=(SIDE - 1) / 2, fan=None, pitch=1):
    angle, at = np.radians(angles)[:, None], (np.arange(SIDE) - centre) * pitch
    sinogram = 0
    for cx, cy, r, value in DISCS:
        along = cx * np.cos(angle) + cy * np.sin(angle)
        miss = along - at
        if fan:
            depth = fan[0] - cx * np.sin(angle) + cy * np.cos(angle)
            miss = (along * fan[1] - depth * at) / np.hypot(fan[1], at)
        sinogram += 2 * value * np.sqrt(np.maximum(r**2 - miss**2, 0))
    return sinogram


def error(image, want):
    return np.linalg.norm(image - want) / np.linalg.norm(want)


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_parallel(dtype):
    sinogram = scan(ANGLES).astype(dtype)
    result = kaczmarz.tomo(sinogram, ANGLES, min=0)
    assert error(result.x, picture()) < 0.25 and result.x.min() == 0
    assert (result.x.dtype, result.centre) == (dtype, 23.5)
    assert_array_equal(kaczmarz.tomo(sinogram.T, ANGLES, min=0).x, result.x)
    assert kaczmarz.tomo(sinogram, ANGLES, size=40).x.shape == (40, 40)


def test_scikit_images_sinogram():
    image = picture()[1:, 1:]  # an odd side has its axis in the middle
    result = kaczmarz.tomo(radon(image, ANGLES), ANGLES, min=0)
    assert error(result.x, image) < 0.25


def test_fan():
    angles, fan = 2 * ANGLES, (80, 120)
    result = kaczmarz.tomo(
        scan(angles, fan=fan, pitch=1.4), angles, fan=fan, pitch=1.4,
        pixel=0.8, min=0,
    )
    assert error(result.x, picture(0.8)) < 0.25


@pytest.mark.parametrize("centre", ["auto", 26.25])
def test_centre(centre):
    result = kaczmarz.tomo(scan(ANGLES, 26.25), ANGLES, centre=centre, min=0)
    assert result.centre == pytest.approx(26.25, abs=0.5)
    assert error(result.x, picture()) < 0.3


def test_tv_helps_with_few_views(rng):
    sinogram = scan(ANGLES) + 0.3 * rng.standard_normal((60, SIDE))
    full, plain, smooth = (
        error(kaczmarz.tomo(sinogram, ANGLES, **options).x, picture())
        for options in ({}, {"every": 6}, {"every": 6, "tv": 3})
    )
    assert max(full, smooth) < 0.8 * plain


def test_limit_and_progress():
    seen = []
    with pytest.raises(kaczmarz.StoppedShort) as stop:
        kaczmarz.tomo(
            scan(ANGLES), ANGLES, tol=0, max_iter=3, progress=seen.append
        )
    assert stop.value.result.iterations == seen[-1].iterations == 3
    assert stop.value.result.x.shape == (SIDE, SIDE)


@pytest.mark.parametrize(
    "change, message",
    [({"angles": np.radians(ANGLES)}, "radians"),
     ({"angles": ANGLES[1:]}, "59"), ({"centre": 99}, "^centre: "),
     ({"centre": "middle"}, "^centre: "),
     ({"fan": (5, 120), "pixel": 1}, "source"),
     ({"tv": -1}, "^tv: "), ({"size": 0}, "^size: "), ({"tol": 0.1}, "^tol: "),
     ({"min": [0, 1]}, "^min: "), ({"sinogram": 1j * scan(ANGLES)}, "real")],
)
def test_bad_input(change, message):
    arguments = {"sinogram": scan(ANGLES), "angles": ANGLES} | change
    with pytest.raises(ValueError, match=message):
        kaczmarz.tomo(**arguments)
