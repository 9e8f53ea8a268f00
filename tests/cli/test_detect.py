import shutil

import numpy as np
import pytest
import soundfile

from sklearn_onset import detect_onsets, onset_f_measure, read_onsets


def test_detect_prints_one_time_a_line_and_nothing_else(run, folder):
    expected = "".join(f"{time:.3f}\n" for time in detect_onsets(folder / "take0.wav"))
    assert run("detect", folder / "take0.wav") == (0, expected, "")
    assert expected.count("\n") > 5


def test_a_higher_threshold_finds_less(run, folder):
    assert run("detect", folder / "take0.wav", "--threshold", 9) == (0, "", "")


def test_a_batch_goes_on_past_a_bad_file(run, folder, tmp_path):
    (tmp_path / "[red]bad.wav").write_text("no audio")
    status, output, errors = run("detect", tmp_path / "[red]bad.wav", folder / "take1.wav")
    assert status == 1
    assert output.startswith(f"{folder / 'take1.wav'}\t")
    assert errors.count("\n") == 1
    assert "[red]bad.wav cannot be decoded" in errors


def test_a_resumed_batch_keeps_what_is_done(run, folder, tmp_path):
    (tmp_path / "take0.txt").write_text("kept")
    assert run("detect", folder, "-o", tmp_path, "--resume") == (0, "", "")
    assert (tmp_path / "take0.txt").read_text() == "kept"
    expected = detect_onsets(folder / "take7.wav")
    assert np.loadtxt(tmp_path / "take7.txt") == pytest.approx(expected, abs=6e-4)


def test_an_input_is_never_overwritten(run, folder, tmp_path):
    take = shutil.copy(folder / "take0.wav", tmp_path)
    (tmp_path / "link.txt").symlink_to(take)
    status, _, errors = run("detect", take, "-o", tmp_path / "link.txt")
    assert (status, "would overwrite the input" in errors) == (1, True)
    assert (tmp_path / "take0.wav").read_bytes() == (folder / "take0.wav").read_bytes()


def test_two_inputs_never_share_an_output(run, folder, tmp_path):
    other = shutil.copy(folder / "take0.wav", tmp_path / "take0.flac")
    status, _, errors = run("detect", folder / "take0.wav", other, "-o", tmp_path / "out")
    assert (status, "would both be written" in errors) == (1, True)
    assert not (tmp_path / "out").exists()


def test_an_unknown_model_lists_the_shipped_ones(run, folder):
    status, _, errors = run("detect", folder / "take0.wav", "--model", "best")
    assert (status, "onsets-esn" in errors) == (1, True)


def test_one_run_writes_result_picture_clicks_and_slices(run, folder, tmp_path):
    take = shutil.copy(folder / "take0.wav", tmp_path / "$\\bad{$.wav")
    names = {"-o": "a.jams", "--plot": "a.png", "--clicks": "a.wav", "--slices": "parts"}
    options = [item for flag, name in names.items() for item in (flag, tmp_path / name)]
    assert run("detect", take, *options) == (0, "", "")
    onsets = read_onsets(tmp_path / "a.jams")
    lengths = [soundfile.info(path).duration for path in sorted((tmp_path / "parts").iterdir())]
    assert lengths[:-1] == pytest.approx(np.diff(onsets), abs=1e-3)
    assert soundfile.info(tmp_path / "a.wav").duration == 3
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_the_auditory_detector_needs_no_weights(run, folder, music):
    output = run("detect", folder / "take0.wav", "--model", "auditory")[1]
    assert onset_f_measure(music[1][:1], [np.array(output.split(), float)]) > 0.7


def test_a_model_file_with_a_shipped_name_is_not_loaded(run, folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "onsets").write_text("no model")
    assert run("detect", folder / "take0.wav")[0] == 0
