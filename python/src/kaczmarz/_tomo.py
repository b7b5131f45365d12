"""CT reconstruction."""

import ctypes
from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._arrays import DOUBLE, describe, numbers, vector
from ._errors import OptionError
from ._matrix import Matrix
from ._options import Encoded, Options, integer, nonzero
from ._request import Request, deliver
from ._result import Progress, Result, read_result
from ._running import Run


def tomo(
    sinogram: ArrayLike,
    angles: ArrayLike,
    *,
    size: int | None = None,
    centre: float | Literal["auto"] | None = None,
    fan: tuple[float, float] | None = None,
    pitch: float | None = None,
    pixel: float | None = None,
    every: int | None = None,
    tv: float | None = None,
    min: float | None = None,
    max: float | None = None,
    max_iter: int | None = None,
    tol: Literal[0] | None = None,
    timeout: float | None = None,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Reconstruct a CT scan by Kaczmarz sweeps, which stop by themselves.

    The result's x is the image, with row 0 at its top. It raises what `solve`
    raises, and `timeout`, `threads` and `progress` are as there.

    Args:
        sinogram: Line integrals, with a row for each view. One with a column
            for each, as scikit-image's, is told by the number of angles.
        angles: The angle of each view, in degrees.
        size: The side of the image; by default, the number of detectors.
        centre: The detector index of the rotation axis, or "auto" to find it.
            The default is the middle of the detector.
        fan: For a flat fan, the source's distances from the axis and from the
            detector. Without it the rays are parallel.
        pitch, pixel: The widths of a detector and of a pixel, in the unit of
            `fan`. Values are per pixel width unless `pixel` is given.
        every: Use only every so many views.
        tv: The weight of the image's total variation in what is minimised.
        min, max: Bounds on every pixel.
        max_iter: The limit on sweeps.
        tol: 0 turns the automatic stop off.
    """
    matrix = Matrix("sinogram", numbers("sinogram", sinogram))
    degrees = vector("angles", angles, DOUBLE)
    geometry = _abi.Geometry()
    geometry.angles = describe(degrees)
    if size is None:
        rows, cols = matrix.raw.rows, matrix.raw.cols
        size = rows if cols == len(degrees) else cols
    else:
        geometry.image_size = integer("size", size, range(1, 2**31))
    if every is not None:
        geometry.every = integer("every", every)
    if isinstance(centre, str):
        if centre != "auto":
            raise OptionError(f'centre: {centre!r} is not a number or "auto"')
        geometry.find_centre = 1
    elif centre is not None:
        geometry.centre = ctypes.pointer(ctypes.c_double(centre))
    if fan is not None:
        if np.shape(fan) != (2,):
            raise TypeError(f"fan: {fan!r} is not a pair of distances")
        geometry.sod, geometry.sdd = (nonzero("fan", d) for d in fan)
    for name, width in ("pitch", pitch), ("pixel", pixel):
        if width is not None:
            setattr(geometry, name, nonzero(name, width))
    encoded = Encoded(Options(
        tv=tv, min=min, max=max, max_iter=max_iter, tol=tol, threads=threads,
        progress=progress,
    ), matrix)

    image, raw = np.empty((size, size), matrix.dtype), _abi.Result()
    with Run(progress, pinned=False) as run:
        request = Request(run, timeout, (encoded, degrees), x=image)
        outcome = run.call(
            "kaczmarz_tomo", matrix.raw, geometry, encoded.raw, request, raw
        )
        outcome.check()
        return deliver(outcome, read_result(
            raw, image, y=None, intercept=0.0, centre=raw.centre
        ))
