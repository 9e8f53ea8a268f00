import numpy as np
import pytest

from sklearn_onset import CQTTransformer, PhaseDiffTransformer, STFTTransformer


@pytest.mark.parametrize("spectrum", [STFTTransformer(), CQTTransformer(fmin=400, fmax=800)])
def test_the_difference_along_frequency_measures_the_distance_to_a_click(spectrum):
    click = 1.0 * (np.arange(22050) == 11025), 22050
    frames = PhaseDiffTransformer(spectrum, frame_rate=200).transform([click])[0, 0]
    steps = np.diff(frames.frequencies)[:10]
    for frame, delay in ((99, 0.005), (100, 0), (101, -0.005)):
        assert frames.values[frame, 1:11] == pytest.approx(-2 * np.pi * steps * delay, abs=0.06)


def test_a_steady_tone_has_no_acceleration_but_a_jump_of_phase_has(tone):
    samples, rate = tone(430)
    samples[11025:] *= -1
    frames = PhaseDiffTransformer(kind="acceleration", frame_rate=50).transform([(samples, rate)])
    curve = np.abs(frames[0, 0].values[:, 20])
    assert curve[5:22].max() < 0.01
    assert curve[24:28].max() > 1
