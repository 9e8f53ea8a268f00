import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.decomposition import PCA
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.pipeline import make_pipeline

from sklearn_onset import FrameResampler, Frames, Framewise, PeakPicker


def test_the_default_standardises_over_all_recordings(features):
    values = np.vstack([frames.values for frames in features[:, 0]])[:, :60]
    scaled = np.vstack([frames.values for frames in Framewise().fit_transform(features)[:, 0]])
    assert_allclose(scaled[:, :60], (values - values.mean(axis=0)) / values.std(axis=0), atol=1e-3)


def test_a_transformer_may_change_the_width(features):
    assert Framewise(PCA(3)).fit_transform(features)[0, 0].values.shape == (301, 3)


@pytest.mark.parametrize("estimator", [Ridge(), LogisticRegression(max_iter=500)])
def test_any_supervised_estimator_becomes_a_detector(features, music, estimator):
    detector = make_pipeline(Framewise(estimator), PeakPicker()).fit(features[:6], music[1][:6])
    assert detector.score(features[6:], music[1][6:]) > 0.7


@pytest.mark.parametrize("rate", [10, 43.1, 250])
def test_resampling_shifts_nothing(rate):
    clock = FrameResampler(rate).transform([Frames(np.arange(301) / 100, 100)])[0, 0]
    assert clock.n_frames == int(3 * rate) + 1
    assert_allclose(clock.values[1:-1, 0], clock.times[1:-1], atol=1e-3)


def test_a_lower_rate_does_not_alias():
    slow = FrameResampler(10).transform([Frames(np.cos(np.pi * np.arange(301)), 100)])[0, 0]
    assert_allclose(slow.values[1:-1], 0, atol=1e-6)
