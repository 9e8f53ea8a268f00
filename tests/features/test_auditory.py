import tracemalloc

import numpy as np
import pytest
import scipy.signal

from sklearn_onset import AuditoryTransformer
from sklearn_onset.features import cochlea


@pytest.mark.parametrize("frequency", [130, 440, 1000, 3000])
def test_a_tone_peaks_in_its_channel(tone, frequency):
    frames = AuditoryTransformer().transform([tone(frequency)])[0, 0]
    peak = frames.frequencies[frames.values[30:].mean(axis=0).argmax()]
    assert abs(12 * np.log2(peak / frequency)) < 1


def test_the_kernel_equals_the_models_steps_one_by_one():
    samples = np.random.default_rng(0).normal(size=2000).astype(np.float32)
    poles, residues = cochlea.seed_filter()
    steps = 2 * np.pi * cochlea.centre_frequencies(1) / cochlea.RATE_PER_FMIN
    responses = [s * (residues @ np.exp(np.outer(poles, s * np.arange(2000)))).real for s in steps]
    bands = scipy.signal.fftconvolve(responses, samples[None], axes=1)[:, :2000]
    hair_cells = scipy.signal.lfilter([0.8], [1, -0.2], 1 / (1 + np.exp(-bands)) - 0.5)
    expected = scipy.signal.lfilter([0.01], [1, -0.99], np.diff(hair_cells, axis=0).clip(0))
    ends = np.array([500, 1999])
    found = cochlea.auditory_spectrum(samples, cochlea.resonators(analytic=False), ends, 0.8, 0.01)
    assert found == pytest.approx(expected[:, ends].T, rel=0.01)


def test_the_filters_are_steep_above_their_centre():
    poles, residues = cochlea.seed_filter()
    below, peak, above = (abs((residues / (1j * w - poles)).sum()) for w in (0.8, 1, 1.25))
    assert peak == pytest.approx(1, abs=1e-3)
    assert above < below / 10


def test_memory_does_not_grow_with_samples_times_channels(tone):
    recording = tone(440, 10, 16000)
    AuditoryTransformer().transform([tone(440)])
    tracemalloc.start()
    AuditoryTransformer().transform([recording])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 160_000 * 4 * 128 / 10
