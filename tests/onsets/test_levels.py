import mido
import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose

from sklearn_onset import make_notes, onset_levels, read_onsets, write_annotation


def hits(times, levels, rate, duration):
    """Bursts of 20 ms whose first sample has the level."""
    samples, t = np.zeros(round(duration * rate)), np.arange(round(0.02 * rate)) / rate
    for time, level in zip(times, levels, strict=True):
        burst = 10 ** (level / 20) * np.cos(2000 * t) * np.exp(-200 * t)
        part = samples[round(time * rate) :][: len(t)]
        part += burst[: len(part)]
    return samples, rate


@pytest.mark.parametrize("rate", [8000, 22050])
@pytest.mark.parametrize("error", [0, 0.006])
def test_each_hit_gets_its_own_peak_beside_louder_ones(rate, error):
    times, levels = np.array([0, 0.05, 0.1, 29.999, 30.05, 61.98]), [-1, -29, 0, -40, -6, -12]
    assert_allclose(onset_levels(hits(times, levels, rate, 62), times + error), levels, atol=1e-3)


def test_the_order_is_the_callers_and_silence_has_a_floor():
    recording = hits([0.2, 0.6], [-3, -9], 8000, 1)
    assert_allclose(onset_levels(recording, [0.6, 0.9, 0.2, 0.6]), [-9, -120, -3, -9], atol=1e-3)
    assert onset_levels(recording, []).shape == (0,)
    with pytest.raises(ValueError, match="past the end"):
        onset_levels(recording, [200, 600])


@pytest.mark.parametrize("format", ["text", "csv", "json", "audacity", "jams", "midi"])
@pytest.mark.parametrize("levels", [[-6.04, 0, -120], [3, 2, 1]])
def test_an_export_with_levels_reads_back_as_its_onsets(tmp_path, format, levels):
    write_annotation([1.5, 0.25, 1], tmp_path / "a", format, levels=levels)
    assert_allclose(read_onsets(tmp_path / "a"), [0.25, 1, 1.5], atol=1e-3)


def test_midi_velocities_follow_the_stated_curve(tmp_path):
    write_annotation([4, 3, 2, 1], tmp_path / "a.mid", levels=[-120, -24, -12, 2])
    struck = [m for m in mido.MidiFile(tmp_path / "a.mid") if m.type == "note_on" and m.velocity]
    assert [message.velocity for message in struck] == [127, 64, 32, 1]


def test_levels_that_do_not_fit_are_refused(tmp_path):
    with pytest.raises(ValueError, match="2 finite numbers"):
        write_annotation([1, 2], tmp_path / "a.txt", levels=[0])
    with pytest.raises(ValueError, match="these are notes"):
        write_annotation(make_notes(0, 1, 60), tmp_path / "a.txt", levels=[0])


def test_the_command_prints_a_level_beside_each_time(run, tmp_path):
    soundfile.write(tmp_path / "a.wav", *hits([0.5, 1], [-3, -15], 22050, 1.5))
    status, printed, _ = run("detect", tmp_path / "a.wav", "--levels")
    assert status == 0
    assert_allclose(np.loadtxt(printed.splitlines()), [[0.5, -3], [1, -15]], atol=0.02)


@pytest.mark.parametrize("as_file", [False, True])
def test_a_hit_has_the_same_level_wherever_it_is_panned(tmp_path, as_file):
    times = np.arange(0.5, 12, 1.0)
    left, right = (hits(some, [-3] * 6, 16000, 12)[0] for some in (times[::2], times[1::2]))
    recording = np.c_[left, right], 16000
    if as_file:
        soundfile.write(tmp_path / "a.wav", *recording)
        recording = tmp_path / "a.wav"
    assert_allclose(onset_levels(recording, times), -3, atol=0.01)
