import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sklearn_onset import Audio

WAVE = 0.5 * np.sin(np.arange(4000) / 10)


@pytest.mark.parametrize(
    "samples",
    [
        WAVE,
        WAVE.tolist(),
        (WAVE * 2**15).astype(np.int16),
        (WAVE * 2**15).astype(">i2"),
        (WAVE * 2**15).astype(int).tolist(),
        (WAVE * 2**31).astype(np.int32),
        (WAVE * 128 + 128).astype(np.uint8),
        np.stack([WAVE, WAVE]),
        np.stack([WAVE, WAVE]).T,
        np.stack([WAVE, 0 * WAVE]),
        np.stack([WAVE, -WAVE]),
        np.repeat(WAVE, 2)[::2],
    ],
)
def test_any_sample_type_and_layout_gives_the_same_wave(samples):
    assert_allclose(Audio(samples, 8000).samples, WAVE, atol=0.01)


def test_a_read_only_array_is_accepted_and_not_shared():
    samples = WAVE.astype(np.float32)
    samples.flags.writeable = False
    Audio(samples, 8000).samples[:] = 0
    assert_array_equal(samples, WAVE.astype(np.float32))


@pytest.mark.parametrize(
    ("samples", "rate", "cause"),
    [
        ([0, np.nan], 8000, "NaN or infinite"),
        (np.zeros((2, 2, 2)), 8000, "shape"),
        (np.zeros((300, 300)), 8000, "256 channels"),
        (WAVE, 44.1, "sample_rate must be"),
    ],
)
def test_unusable_samples_are_refused(samples, rate, cause):
    with pytest.raises(ValueError, match=cause):
        Audio(samples, rate)
