"""The tempo trace and rhythmicity of Lacoste and Eck (2007, sections 3.4 and 3.5)."""

from typing import ClassVar

import numpy as np
from scipy.signal import correlate
from scipy.special import entr

from sklearn_onset.core.frames import Frames, join
from sklearn_onset.core.parameters import POSITIVE, Rule
from sklearn_onset.core.types import FloatArray, ObjectArray
from sklearn_onset.features.base import FramesTransformer


def tempo_trace(activation: FloatArray) -> tuple[FloatArray, float]:
    """How well each frame fits the rhythm (eq. 20), and the entropy of the intervals (eq. 18).

    The trace is scaled to a peak of 1. Silence has no trace, and an entropy of 1.
    """
    intervals = np.maximum(correlate(activation, activation, method="fft"), 0)
    histogram = intervals[len(activation) :]
    if len(histogram) < 2 or histogram.sum() < 1e-12:
        return np.zeros_like(activation), 1.0
    trace = correlate(activation, intervals, mode="same", method="fft")
    return trace / trace.max(), entr(histogram / histogram.sum()).sum() / np.log(len(histogram))


def local_tempo_trace(activation: FloatArray, length: int) -> FloatArray:
    """Trace and entropy as two columns, from cross-faded windows of ``length`` frames."""
    length = min(length, len(activation))
    n_windows = int(np.ceil(2 * (len(activation) - length) / length)) + 1
    fade = np.hanning(length + 2)[1:-1, None]
    total, weight = np.zeros((len(activation), 2)), np.zeros((len(activation), 1))
    for start in np.linspace(0, len(activation) - length, n_windows).round().astype(int):
        window = slice(start, start + length)
        trace, entropy = tempo_trace(activation[window])
        total[window] += fade * np.c_[trace, np.full(length, entropy)]
        weight[window] += fade
    return total / weight


class TempoTraceTransformer(FramesTransformer):
    """From an activation to its tempo trace and its rhythmicity, as one cell of two columns.

    The trace is high where the recording's own intervals make an onset likely. The second column
    is the entropy of those intervals, from 0 for a strict pulse to 1 for none. The columns of the
    activation are averaged first.

    Parameters
    ----------
    window_length : float, default=10
        Seconds over which intervals are gathered, so that a song may change its tempo. The
        paper's clips are this long.
    n_jobs : int, optional
        Number of recordings to work on at once.

    References
    ----------
    A. Lacoste and D. Eck (2007), "A supervised classification algorithm for note onset
    detection", sections 3.4 and 3.5.

    Examples
    --------
    The trace fills in a missing beat:

    >>> from sklearn_onset import Frames, TempoTraceTransformer
    >>> beats = Frames([1, 0, 1, 0, 0, 0, 1, 0, 1], frame_rate=4)
    >>> trace = TempoTraceTransformer().transform([beats])[0, 0].values[:, 0]
    >>> (trace > 0.5).astype(int)
    array([1, 0, 1, 0, 1, 0, 1, 0, 1])
    """

    _rules: ClassVar[dict[str, Rule]] = {"window_length": POSITIVE}

    def __init__(self, window_length: float = 10, *, n_jobs: int | None = None) -> None:
        self.window_length = window_length
        self.n_jobs = n_jobs

    def _convert(self, row: ObjectArray) -> list[Frames]:
        frames = join(row)
        activation = np.maximum(frames.values.mean(axis=1, dtype=float), 0)
        length = max(round(self.window_length * frames.frame_rate), 1) + 1
        return [frames.with_values(local_tempo_trace(activation, length))]
