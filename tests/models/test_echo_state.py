import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone
from sklearn.linear_model import Ridge

from sklearn_onset import EchoStateRegressor, Frames, ReservoirSearchCV


def dense_weights(model):
    matrix = np.zeros((model.n_units, model.n_units + model.n_features_in_))
    np.put_along_axis(matrix, model.sources_, model.weights_, axis=1)
    return matrix


def plain_states(model, inputs):
    """The paper's equations 1 and 2, one frame at a time."""
    matrix, leak = dense_weights(model), model.leak_rate

    def run(rows):
        state = np.zeros(model.n_units)
        for row in rows:
            state = (1 - leak) * state + leak * np.tanh(matrix @ np.r_[state, row] + model.bias_)
            yield state

    forward, backward = np.array([*run(inputs)]), np.array([*run(inputs[::-1])])[::-1]
    return np.hstack([forward, backward]) if model.bidirectional else forward


@pytest.mark.parametrize(
    "settings",
    [
        {"bidirectional": False},
        {"leak_rate": 0.5, "n_input_connections": 2},
        {"leak_rate": 0.002, "input_scaling": 1},  # remembers far past a chunk's warm-up
        {"spectral_radius": 1.0, "input_scaling": 0.05, "bias_scaling": 0},
    ],
)
def test_the_fast_path_equals_a_plain_loop_and_ridge(settings):
    rng = np.random.default_rng(0)
    inputs = [rng.normal(size=(n, 4)) for n in (1500, 1, 128, 333)]
    targets = [np.c_[x[:, 0] ** 2, np.roll(x[:, 1], 3)] for x in inputs]
    X, y = [Frames(x, 100) for x in inputs], [Frames(t, 100) for t in targets]
    model = EchoStateRegressor(30, alpha=0.1, random_state=0, **settings).fit(X, y)
    states = np.vstack([plain_states(model, x) for x in inputs])
    predicted = np.vstack(model.predict(X))
    assert_allclose(predicted, states @ model.coef_.T + model.intercept_, atol=5e-4)
    assert_allclose(
        predicted, Ridge(0.1).fit(states, np.vstack(targets)).predict(states), atol=5e-3
    )


@pytest.mark.parametrize("n_units", [3, 400])
def test_the_weights_have_the_asked_radius_scale_and_sparsity(features, music, n_units):
    model = EchoStateRegressor(n_units, 0.9, 0.2, 0.4, random_state=0).fit(features, music[1])
    recurrent, feed = np.hsplit(dense_weights(model), [n_units])
    assert np.abs(np.linalg.eigvals(recurrent)).max() == pytest.approx(0.9, rel=1e-3)
    assert 0.15 < np.abs(feed).max() <= 0.2
    assert 0.1 < np.abs(model.bias_).max() <= 0.4
    assert set(np.count_nonzero(feed, axis=1)) == {10}


def test_fitting_in_parts_or_in_parallel_equals_fitting_at_once(features, music):
    y = music[1]
    whole = EchoStateRegressor(30, random_state=0).fit(features, y)
    parts = clone(whole).partial_fit(features[:3], y[:3]).partial_fit(features[3:], y[3:])
    parallel = clone(whole).set_params(n_jobs=2).fit(features, y)
    for model in (parts, parallel):
        assert_allclose(model.predict(features)[0], whole.predict(features)[0], atol=1e-3)


def test_memory_does_not_grow_with_the_amount_of_audio():
    frames = Frames(np.random.default_rng(0).normal(size=(10_000, 8)), 100)
    model = EchoStateRegressor(100, bidirectional=False, random_state=0).fit([frames], [[1.0]])
    peaks = []
    for n_recordings in (7, 42):
        tracemalloc.start()
        model.fit([frames] * n_recordings, [[1.0]] * n_recordings)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] - peaks[0] < 35 * 10_000 * 16  # the states would take 400 bytes a frame


def test_cross_fitted_activations_come_from_unseen_recordings(features, music):
    model = EchoStateRegressor(30, cv=2, random_state=0)
    crossed = model.fit_transform(features, music[1])
    other_half = clone(model).fit(features[4:], music[1][4:])
    assert_allclose(crossed[0, 0].values, other_half.transform(features)[0, 0].values, atol=1e-5)


def test_the_search_takes_the_papers_three_steps():
    X = np.random.default_rng(0).normal(size=(600, 1))
    y = np.roll(X[:, 0], 1) ** 2  # needs memory, and a bias to break the symmetry of tanh
    grid = {
        "input_scaling": [0.5],
        "spectral_radius": [0.5, 0.6],
        "bias_scaling": [0, 0.5],
        "leak_rate": [0.01, 1],
    }
    search = ReservoirSearchCV(EchoStateRegressor(40, random_state=0), grid, cv=2).fit(X, y)
    assert [list(step["params"][0]) for step in search.cv_results_] == [
        ["input_scaling", "spectral_radius"],
        ["bias_scaling"],
        ["leak_rate"],
    ]
    assert (search.best_estimator_.bias_scaling, search.best_estimator_.leak_rate) == (0.5, 1)
