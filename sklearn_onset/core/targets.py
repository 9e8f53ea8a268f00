"""From annotations to the frame targets that models learn."""

from typing import Any

import numpy as np

from sklearn_onset.core.frames import Frames
from sklearn_onset.core.types import FloatArray, ObjectArray
from sklearn_onset.core.validation import check_targets, check_times


def onset_target(onsets: FloatArray, frames: Frames, width: float) -> FloatArray:
    """A Gaussian of height 1 on each sorted onset (Lacoste and Eck 2007, eq. 11).

    A frame follows its nearest onset, so close onsets do not add up past 1. A ``width`` of 0
    marks the frame nearest to each onset alone (Steiner et al. 2020).
    """
    bounded = np.concatenate([[-np.inf], onsets, [np.inf]])
    times = frames.times
    following = np.searchsorted(bounded, times)
    since, until = times - bounded[following - 1], bounded[following] - times
    if width == 0:
        half = 0.5 / frames.frame_rate
        return ((since <= half - 1e-9) | (until < half + 1e-9)).astype(np.float32)
    distance = np.minimum(since, until) / width
    # The far tail is cut, since subnormal floats slow all arithmetic on them.
    return np.where(distance < 5, np.exp(-(distance**2)), 0).astype(np.float32)


def frame_targets(table: ObjectArray, y: Any, width: float) -> list[FloatArray]:
    """Return an ``(n_frames, n_outputs)`` target for each row of a table of ``Frames``.

    An entry of ``y`` is onset times, or ``Frames`` that are taken as they are.
    """
    targets = []
    for i, entry in enumerate(check_targets(y, len(table))):
        frames = table[i, 0]
        if not isinstance(entry, Frames):
            onsets = check_times(entry, f"y[{i}]", frames.duration)
            entry = frames.with_values(onset_target(onsets, frames, width))
        if (entry.n_frames, entry.frame_rate) != (frames.n_frames, frames.frame_rate):
            raise ValueError(f"y[{i}] is {entry}, which does not match X[{i}], {frames}.")
        targets.append(entry.values)
    if len({target.shape[1] for target in targets}) > 1:
        raise ValueError("All entries of y must have the same number of outputs.")
    return targets
