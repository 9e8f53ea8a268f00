import mir_eval
import numpy as np
import pytest
from sklearn.metrics import accuracy_score, precision_score, recall_score

import sklearn_onset as so


def segments_of(labels):
    return so.make_segments(np.arange(len(labels)), np.arange(len(labels)) + 1, labels)


def runs(labels):
    bounds = np.r_[0, np.flatnonzero(labels[1:] != labels[:-1]) + 1, len(labels)]
    return np.c_[bounds[:-1], bounds[1:]].astype(float)


@pytest.mark.parametrize("seed", range(5))
def test_scores_agree_with_scikit_learn_and_mir_eval(seed):
    true, found = np.random.default_rng(seed).choice(["a", "b", "b", "c"], (2, 50))
    pair, is_b = ([segments_of(true)], [segments_of(found)]), (true == "b", found == "b")
    assert so.label_accuracy(*pair) == pytest.approx(accuracy_score(true, found))
    expected = [score(*is_b) for score in (accuracy_score, precision_score, recall_score)]
    assert so.label_scores(*pair, "b") == pytest.approx(
        [*expected, recall_score(*is_b, pos_label=0)]
    )
    assert so.segmentation_accuracy(*pair) == pytest.approx(
        mir_eval.chord.seg(runs(true), runs(found))
    )


def test_labels_that_cannot_agree_are_reported():
    truth, found = [so.make_segments([0, 1], [1, 2], ["f", "b"])], [so.make_segments(0, 2, "vocal")]
    with pytest.warns(UserWarning, match="map_labels"):
        assert so.label_accuracy(truth, found) == 0
    with pytest.warns(UserWarning, match="the label 'Vocal'"):
        so.label_scores(found, found, "Vocal")
