"""The papers' rules for finding onsets in an activation. Positions and lengths are in frames."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, median_filter

from sklearn_onset.core.types import FloatArray

_FOOT, _FLANK = 0.1, 1 / 3  # shares of a rise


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
    """The last minimum before each position."""
    troughs = np.flatnonzero(np.r_[True, (curve[1:-1] <= curve[:-2]) & (curve[1:-1] < curve[2:])])
    return troughs[np.searchsorted(troughs, positions, side="right") - 1].astype(float)


def rise_starts(activation: FloatArray, smoothed: FloatArray, positions: FloatArray) -> FloatArray:
    """Where the activation begins to rise to each peak of its smoothed form.

    Smoothing spreads a rise into the past, so the smoothed curve only bounds the search. It does
    keep a ripple on a slow rise from being taken for its start.
    """
    troughs = preceding_minima(smoothed, positions).astype(int)
    tops = np.ceil(positions).astype(int)
    feet = [_foot(activation[trough : top + 1]) for trough, top in zip(troughs, tops, strict=True)]
    return np.minimum(troughs + np.array(feet), positions)


def _foot(values: FloatArray) -> float:
    """Where the values leave their floor for the last time on the way to their maximum.

    A network's peak has a tail before even the sharpest attack. The cut passes over that, by up to
    half a frame from the foot towards the flank.
    """
    rise = values[: values.argmax() + 1]
    rise = rise - rise.min()
    return min(_last_crossing(rise, _FOOT) + 0.5, _last_crossing(rise, _FLANK))


def _last_crossing(rise: FloatArray, share: float) -> float:
    """Where a rise from 0 passes a share of its height for good."""
    level = share * rise[-1]
    last_low = int(np.flatnonzero(rise <= level)[-1])
    if rise[last_low] == 0:  # no tail leads up to it
        return last_low
    low, high = np.log(rise[last_low : last_low + 2])  # a tail grows by a factor in each frame
    return last_low + (np.log(level) - low) / (high - low)
