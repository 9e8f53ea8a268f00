import numpy as np
from numpy.testing import assert_array_equal

from sklearn_onset import make_music


def test_the_seed_fixes_the_music(music):
    X, _ = make_music(1, duration=3, random_state=0)
    assert_array_equal(X[0].samples, music[0][0].samples)


def test_the_sound_begins_at_the_first_label(music):
    for audio, onsets in zip(*music, strict=True):
        first_sound = np.argmax(np.abs(audio.samples) > 0.003) / audio.sample_rate
        assert 0 <= first_sound - onsets[0] < 0.005
