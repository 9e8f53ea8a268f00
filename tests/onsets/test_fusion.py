import numpy as np
import pytest
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV

import sklearn_onset as so
from sklearn_onset.onsets.fusion import fuse


@pytest.mark.parametrize(("min_votes", "expected"), [(1, [1.01, 2, 3.01]), (2, [1.01])])
def test_near_detections_merge_and_one_detector_has_one_vote(min_votes, expected):
    decisions = [np.array([1.0, 3.0, 3.02]), np.array([1.02, 2.0])]
    assert fuse(decisions, 0.04, min_votes) == pytest.approx(expected)


def test_labels_mend_bad_thresholds_and_leave_the_parameters(music):
    X, y = (part[:3] for part in music)
    fusion = so.make_auditory_detector()
    assert [name for name, _ in fusion.detectors] == ["flux", "group_delay", "pitch"]
    fusion.set_params(
        flux__peaks__threshold=99, group_delay__peaks__threshold=99, pitch__peaks__threshold=99
    )
    assert clone(fusion).fit(X).score(X, y) == 0
    assert fusion.fit(X, y).score(X, y) > 0.8
    assert fusion.get_params()["flux__peaks__threshold"] == 99


def test_a_search_can_drop_a_detector(music):
    fusion = so.make_auditory_detector().set_params(group_delay="drop")
    search = GridSearchCV(fusion, {"flux": ["drop"]}, cv=2).fit(music[0][:2], music[1][:2])
    assert list(search.best_estimator_.detectors_) == ["pitch"]
