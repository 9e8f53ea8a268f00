import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose

from sklearn_onset import FilterbankTransformer
from sklearn_onset.io.blocks import analyse_in_blocks


@pytest.mark.parametrize("duration", [0.001, 4, 4.0001, 7.777])
def test_blocks_give_the_frames_of_the_whole(tmp_path, duration):
    samples = np.random.default_rng(0).normal(0, 0.1, round(duration * 22050))
    soundfile.write(tmp_path / "a.wav", samples, 22050, "FLOAT")

    def analyse(audio):
        return FilterbankTransformer().transform([audio])[0, 0]

    whole = analyse((samples, 22050))
    for recording in (tmp_path / "a.wav", (samples, 22050)):
        joined = analyse_in_blocks(analyse, recording, reach=1, step=2)
        assert joined.duration == pytest.approx(whole.duration)
        assert_allclose(joined.values, whole.values, atol=1e-4)
