import shutil

import joblib
import numpy as np
import pytest

from sklearn_onset import load_pretrained


def test_a_model_is_tuned_saved_and_scored(run, folder, tmp_path):
    model, grid = tmp_path / "m.joblib", '{"model__input_scaling": [1e-9, 0.3]}'
    assert run("train", folder, "-o", model, "--grid", grid, "--cv", 2)[0] == 0
    assert joblib.load(model)["model"].input_scaling == 0.3
    status, output, _ = run("evaluate", folder, "--model", model, "--per-file")
    rows = [line.split("\t") for line in output.splitlines()]
    assert (status, len(rows), rows[-1][3]) == (0, 10, "all 8")
    assert float(rows[-1][2]) > 0.8


@pytest.mark.parametrize(
    ("grid", "cause"),
    [
        ("{model", "no parameter grid"),
        ('{"model__n_units": 5}', "a list of values"),
        ('{"model__units": [5]}', "nearest are model__n_units"),
        ('{"n_units": [5]}', "nearest are model__n_units"),
        ("missing.json", "missing.json"),
    ],
)
def test_a_bad_grid_gives_one_line(run, folder, tmp_path, grid, cause):
    status, _, errors = run("train", folder, "-o", tmp_path / "m.joblib", "--grid", grid)
    assert (status, errors.count("\n")) == (1, 1)
    assert cause in errors


def test_the_model_cannot_replace_an_annotation(run, folder):
    assert "would overwrite" in run("train", folder, "-o", folder / "take0.onsets")[2]


@pytest.mark.parametrize(
    "options", [("--preset", "single-net"), ("--preset", "auditory"), ("--augment", 1)]
)
def test_other_detectors_are_trained_alike(run, folder, music, tmp_path, options):
    assert run("train", folder, "-o", tmp_path / "m.joblib", *options) == (0, "", "")
    assert joblib.load(tmp_path / "m.joblib").score(*music) > 0.7


def test_a_shipped_model_is_fine_tuned_from_its_weights(run, folder, tmp_path):
    for ending in ("wav", "onsets"):
        shutil.copy(folder / f"take0.{ending}", tmp_path)
    assert run("train", tmp_path, "-o", tmp_path / "m.joblib", "--from", "onsets")[0] == 0
    models = joblib.load(tmp_path / "m.joblib"), load_pretrained()
    new, old = (model["model"].weights_["project.weight"].ravel() for model in models)
    assert 0.9 < np.corrcoef(new, old)[0, 1] < 1 - 1e-6


def test_the_model_cannot_take_the_name_of_a_recording(run, folder, tmp_path):
    assert "name of a recording" in run("train", folder, "-o", tmp_path / "other.wav")[2]
