import numpy as np
import pytest

from sklearn_onset import Frames, TempoTraceTransformer
from sklearn_onset.onsets.tempo import tempo_trace


def test_the_trace_equals_the_papers_sums():
    a = np.random.default_rng(0).random(30)
    intervals = [a[lag:] @ a[: 30 - lag] for lag in range(30)]
    expected = np.array([sum(a[j] * intervals[abs(i - j)] for j in range(30)) for i in range(30)])
    assert tempo_trace(a)[0] == pytest.approx(expected / expected.max())


def test_a_pulse_has_less_entropy_than_random_onsets():
    pulse = 1.0 * (np.arange(1000) % 50 == 0)
    entropy = [tempo_trace(a)[1] for a in (pulse, np.random.default_rng(0).permutation(pulse))]
    assert entropy[0] < entropy[1] - 0.2


def test_a_missing_beat_is_filled_in_after_a_change_of_tempo():
    beats = np.zeros(6000)
    beats[:3000:50] = beats[3000::37] = 1
    beats[[1000, 4850]] = 0
    trace = TempoTraceTransformer().transform([Frames(beats, 100)])[0, 0].values[:, 0]
    assert (trace[990:1020].argmax(), trace[4840:4870].argmax()) == (10, 10)
    assert trace[[1000, 4850]].min() > 0.7
