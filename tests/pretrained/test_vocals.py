import numpy as np
import pytest

import sklearn_onset as so
from sklearn_onset.core.audio import InBlocks


@pytest.mark.parametrize("model", ["vocals", "vocals-extended"])
@pytest.mark.parametrize("gain", [0, 1])
@pytest.mark.parametrize("seconds", [0.0002, 0.4, 4])
def test_segments_cover_the_recording(play, tune, model, gain, seconds):
    samples, rate = play(tune, 4)
    samples = gain * samples[: round(seconds * rate)]
    segments = so.segment_vocals((samples, rate), model=model)
    assert [*segments["start"], len(samples) / rate] == [0, *segments["end"]]


def test_a_piano_and_silence_are_not_singing(play, tune):
    for recording in (play(tune, 4), (np.zeros(32000), 8000)):
        assert so.segment_vocals(recording)["label"].tolist() == ["nonvocal"]


def test_the_joins_of_blocks_change_no_score():
    samples = np.concatenate(
        [a.samples for a in so.make_music(27, sample_rate=8000, random_state=0)[0]]
    )
    X = [(samples, 8000), InBlocks((samples, 8000), 4)]
    model = so.load_pretrained("vocals")
    whole, joined = model.transform(X)[:, 0]
    assert joined.values == pytest.approx(whole.values, abs=0.01 * float(np.ptp(whole.values)))


def test_a_song_gives_the_same_segments_at_another_rate_and_level(corpus):
    X, y = so.load_segment_folder(corpus / "songs")
    clean = so.segment_vocals(X[0])
    assert so.label_accuracy([so.map_labels(y[0])], [clean]) > 0.85
    altered = so.segment_vocals((0.03 * so.load_audio(X[0]).samples_at(44100), 44100))
    assert so.label_accuracy([clean], [altered]) > 0.98
