"""The peaks of a curve. Positions and distances are in frames."""

import numpy as np
from scipy.ndimage import convolve1d

from sklearn_onset.core.types import FloatArray, IntArray


def hann_smooth(activation: FloatArray, length: int) -> FloatArray:
    """Smooth with a Hann window that sums to 1 (Steiner et al. 2020, section 2.3)."""
    window = np.hanning(length)
    return convolve1d(activation, window / window.sum(), mode="nearest")


def local_maxima(curve: FloatArray, interpolate: bool) -> tuple[FloatArray, FloatArray]:
    """Positions and heights of the maxima, optionally at the vertex of a parabola.

    The first frame can be a maximum, since a note may begin with the recording. The last cannot:
    nothing shows that the curve falls after it.
    """
    before = np.concatenate([[-np.inf], curve[:-1]])[:-1]
    peaks = np.flatnonzero((curve[:-1] > before) & (curve[:-1] >= curve[1:]))
    heights = curve[peaks]
    if not interpolate:
        return peaks.astype(float), heights
    rise, fall = heights - before[peaks], heights - curve[peaks + 1]
    return np.where(peaks > 0, peaks + 0.5 - fall / (rise + fall), 0), heights


def keep_apart(positions: FloatArray, strengths: FloatArray, distance: float) -> IntArray:
    """Indices of the sorted positions that no stronger survivor is nearer to than ``distance``."""
    first = np.searchsorted(positions, positions - distance + 1e-9, side="right")
    stop = np.searchsorted(positions, positions + distance - 1e-9, side="left")
    crowded = np.flatnonzero(stop - first > 1)
    keep = np.ones(len(positions), dtype=bool)
    for i in crowded[np.argsort(-strengths[crowded], kind="stable")].tolist():
        if keep[i]:
            keep[first[i] : stop[i]] = False
            keep[i] = True
    return np.flatnonzero(keep)
