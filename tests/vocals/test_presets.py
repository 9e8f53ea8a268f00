from unittest import mock

import numpy as np
import pytest

import sklearn_onset as so

LABELS = so.make_segments([0, 2, 4], [2, 4, 6], ["nonvocal", "vocal", "nonvocal"])


def song(f0):
    """A steady, hollow tone, with a bright, wavering one in its middle third."""
    t = np.arange(6 * 16000) / 16000
    sings = (t > 2) & (t < 4)
    phase = 2 * np.pi * np.cumsum(f0 * (1 + 0.02 * sings * np.sin(38 * t))) / 16000
    return sum(np.sin(k * phase) / k * (sings | k % 2) for k in range(1, 9)) / 4, 16000


@pytest.mark.parametrize("features", ["F", "M", "R", "H", "FMRH", "N"])
def test_each_feature_tells_two_sounds_apart(features):
    segmenter = so.make_vocal_segmenter(features)
    if features == "N":
        segmenter["features"]["N"]["activation"].model.set_params(
            n_steps=25, batch_size=2, n_filters=(4, 4)
        )
    segmenter.fit([song(f0) for f0 in (200, 240, 260, 300)], [LABELS] * 4)
    assert segmenter.score([song(250)], [LABELS]) > 0.85


def test_the_melody_is_found_once_for_three_features():
    original = so.MelodyTransformer._analyse
    with mock.patch.object(so.MelodyTransformer, "_analyse", autospec=True) as analyse:
        analyse.side_effect = original
        assert so.make_vocal_segmenter("FRH")[:-1].transform([song(200)]).shape == (1, 3)
    assert analyse.call_count == 1
