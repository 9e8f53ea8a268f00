import numpy as np
import pytest
from numpy.testing import assert_allclose

from sklearn_onset import Frames
from sklearn_onset.core.frames import count_frames
from sklearn_onset.core.targets import onset_target


def test_rounding_loses_no_frame():
    assert [count_frames(i / 100, 100) for i in range(200)] == list(range(1, 201))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([0, 0], 100, 1.0), "make 101 frames"),
        (([np.nan], 100), "NaN"),
        (([0], 0), "frame_rate"),
        (([0], 100, None, [1, 2]), "frequencies"),
    ],
)
def test_inconsistent_frames_are_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        Frames(*arguments)


def test_a_target_is_a_gaussian_on_the_exact_time():
    frames = Frames(np.zeros(20), 100)
    expected = np.exp(-(((frames.times - 0.104) / 0.02) ** 2))
    assert_allclose(onset_target(np.array([0.104]), frames, 0.02), expected, atol=1e-6)


def test_a_target_of_width_zero_marks_one_frame_per_onset():
    target = onset_target(np.array([0.025, 0.104]), Frames(np.zeros(20), 100), 0)
    assert np.flatnonzero(target).tolist() == [2, 10]
