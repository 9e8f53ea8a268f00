import numpy as np
import pytest
from sklearn.pipeline import make_union

import sklearn_onset as so
from sklearn_onset import make_esn_detector


@pytest.mark.parametrize("option", ["multi_resolution", "normalise", "stacked", None])
def test_the_reservoir_finds_onsets_in_unseen_music(music, option):
    X, y = music
    detector = make_esn_detector(60, random_state=0, **({option: True} if option else {}))
    assert detector.fit(X[:6], y[:6]).score(X[6:], y[6:]) > 0.8


def test_single_net_learns_from_magnitude_and_phase(music):
    X, y = music
    cqt = so.CQTTransformer(fmin=110, max_window_length=0.05)
    detector = so.make_single_net(random_state=0).set_params(
        features=make_union(cqt, so.PhaseDiffTransformer(cqt)),
        model__n_inputs=100,
        model__max_epochs=4,
    )
    assert detector.fit(X[:6], y[:6]).score(X[6:], y[6:]) > 0.7
    assert np.bincount(detector["model"].taps_[:, 0]).tolist() == [100, 100]


def test_multi_net_merges_84_rows(music):
    X, y = music
    detector = so.make_multi_net(random_state=0)
    small = {
        f"features__net{i}__model__{k}": v
        for i in range(7)
        for k, v in [("subsample", 3000), ("n_inputs", 100)]
    }
    detector.set_params(**small, model__batch_size=64)
    assert detector.fit(X[:6], y[:6]).score(X[6:], y[6:]) > 0.7
    assert detector["model"].n_features_in_ == 84


def test_the_tcn_learns_from_scratch(music):
    X, y = music
    detector = so.make_tcn_detector(random_state=0).set_params(
        model__n_steps=40, model__batch_size=2, model__n_channels=16, model__n_filters=(4, 8)
    )
    assert detector.fit(X[:6], y[:6]).score(X[6:], y[6:]) > 0.7


def test_the_auditory_model_can_feed_a_reservoir(music):
    X, y = music
    detector = make_esn_detector(100, random_state=0).set_params(
        features=so.AuditoryTransformer(), model__input_scaling=10
    )
    assert detector.fit(X[:6], y[:6]).score(X[6:], y[6:]) > 0.6
