import numpy as np
import pytest
import soundfile

import sklearn_onset as so


@pytest.mark.parametrize("cents", [0, -30, 30])
def test_a_detuned_piano_keeps_its_pitches(play, tune, cents):
    assert so.note_f_measure([tune], [so.transcribe_piano(play(tune, 4, cents))]) == 1


@pytest.mark.parametrize(("rate", "gain"), [(8000, 1), (48000, 0.03), (192000, 1)])
def test_rate_and_level_do_not_matter(play, tune, rate, gain):
    samples = gain * so.Audio(*play(tune, 4)).samples_at(rate)
    assert so.note_f_measure([tune], [so.transcribe_piano((samples, rate))]) == 1


def test_longer_and_louder_notes_come_out_so(play):
    played = so.make_notes([0.2, 1.0], [0.4, 1.8], [60, 67], [50, 120])
    notes = so.transcribe_piano(play(played, 2.5))
    assert notes["offset"] == pytest.approx(played["offset"], abs=0.2)
    assert notes["velocity"][0] < notes["velocity"][1]


@pytest.mark.parametrize("samples", [np.zeros(16000), np.array([0.5, -0.5, 0.2])])
def test_silence_and_a_few_samples_have_no_notes(samples):
    assert len(so.transcribe_piano((samples, 16000))) == 0


def test_no_note_is_lost_or_doubled_where_blocks_join(play, tune, tmp_path):
    # The first join is at 122 s, where this puts a chord.
    tune = so.make_notes(tune["onset"] + 120.8, tune["offset"] + 120.8, tune["pitch"], 90)
    soundfile.write(tmp_path / "long.wav", *play(tune, 126), "FLOAT")
    notes = so.transcribe_piano(tmp_path / "long.wav")
    whole = so.load_pretrained("piano").predict([tmp_path / "long.wav"])[0]
    assert so.note_f_measure([tune], [notes]) == 1
    assert np.array(notes.tolist()) == pytest.approx(np.array(whole.tolist()), abs=1e-3)
