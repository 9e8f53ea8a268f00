"""The papers' rules for finding onsets in an activation. Positions and lengths are in frames."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, median_filter

from sklearn_onset.core.types import FloatArray


def subtract_trend(activation: FloatArray, sigma: float) -> FloatArray:
    """Remove the Gaussian moving average (Lacoste and Eck 2007, eqs. 13 and 14)."""
    return activation - gaussian_filter1d(activation, sigma)


def subtract_median(activation: FloatArray, length: int) -> FloatArray:
    """Standardise, and remove the moving median (Benetos and Stylianou 2010, section III-A)."""
    if np.ptp(activation) == 0:
        return np.zeros_like(activation)
    z_score = (activation - activation.mean()) / activation.std()
    return z_score - median_filter(z_score, length, mode="mirror")


def centres_of_mass(curve: FloatArray, threshold: float) -> tuple[FloatArray, FloatArray]:
    """Centre and height of each stretch above ``threshold`` (Lacoste and Eck 2007, eq. 15)."""
    inside = np.flatnonzero(curve > threshold)
    starts = np.flatnonzero(np.diff(inside, prepend=-2) > 1)
    mass = curve[inside] - threshold
    centres = np.add.reduceat(inside * mass, starts) / np.add.reduceat(mass, starts)
    return centres, np.maximum.reduceat(curve[inside], starts)


def preceding_minima(curve: FloatArray, positions: FloatArray) -> FloatArray:
    """The frame at which the rise to each position begins."""
    troughs = np.flatnonzero(np.r_[True, (curve[1:-1] <= curve[:-2]) & (curve[1:-1] < curve[2:])])
    return troughs[np.searchsorted(troughs, positions, side="right") - 1].astype(float)
