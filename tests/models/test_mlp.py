import joblib
import numpy as np
import pytest
import torch
from numpy.testing import assert_array_equal
from sklearn.model_selection import cross_validate

from sklearn_onset import MLPOnsetClassifier

X = np.random.default_rng(0).normal(size=(1500, 1))


def small(**changes):
    model = MLPOnsetClassifier(4, n_inputs=30, max_epochs=3, random_state=0)
    return model.set_params(**changes)


@pytest.mark.parametrize("solver", ["adam", "cg"])
@pytest.mark.parametrize(
    ("context", "learns"), [("both", [1, 1]), ("past", [1, 0]), ("future", [0, 1])]
)
def test_a_window_learns_what_it_can_see(solver, context, learns):
    model = small(window_length=0.06, context=context, solver=solver, learning_rate=0.1)
    targets = [np.roll(X[:, 0], lag) > 0 for lag in (2, -2)]
    assert [model.fit(X, y).score(X, y) > 0.8 for y in targets] == learns


def test_points_are_uniform_in_frequency_and_dense_near_the_frame(features, music):
    model = small(n_inputs=600, window_length=0.5, window_height=0.5).fit(features, music[1])
    _, offsets, bands = model.taps_.T
    assert np.mean(np.abs(offsets) <= 12) > 0.7
    assert np.histogram(bands, 4, (0, 80))[0] == pytest.approx([150] * 4, abs=35)
    assert (model.shifts_[-1], model.transform(features)[0, 0].n_features) == (80, 10)


def test_training_stops_when_the_held_out_error_rises(features):
    rng = np.random.default_rng(0)
    nonsense = [np.sort(rng.uniform(0, 3, 20)) for _ in features]
    model = small(hidden_layer_sizes=30, max_epochs=200, patience=2).fit(features, nonsense)
    assert len(model.loss_curve_) < 50


def test_the_seed_fixes_the_model_in_any_process_and_nothing_global(features, music, tmp_path):
    state = torch.get_rng_state()
    here, there = (
        cross_validate(small(), features, music[1], cv=2, n_jobs=n_jobs, return_estimator=True)
        for n_jobs in (1, 2)
    )
    assert_array_equal(here["estimator"][0].coefs_[0], there["estimator"][0].coefs_[0])
    assert torch.equal(state, torch.get_rng_state())
    joblib.dump(model := here["estimator"][0], tmp_path / "m")
    assert joblib.load(tmp_path / "m").score(features, music[1]) == model.score(features, music[1])


def test_a_window_may_be_longer_than_the_recording(features, music):
    model = small(window_length=10).fit(features[:1], music[1][:1])
    assert model.predict_proba(features[:1])[0].sum(axis=1) == pytest.approx(np.ones(301))


def test_data_without_onsets_is_refused(features):
    with pytest.raises(ValueError, match="no onsets"):
        small().fit(features[:2], [[], []])
