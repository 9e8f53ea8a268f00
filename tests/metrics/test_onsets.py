import mir_eval
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sklearn_onset import (
    Frames,
    PeakPicker,
    make_onset_scorer,
    merge_onsets,
    onset_precision_recall_curve,
    onset_scores,
)

TIMES = st.lists(st.integers(0, 100), max_size=25).map(lambda ticks: np.sort(ticks) / 100)


@pytest.mark.filterwarnings("ignore:.*onsets are empty")
@given(TIMES, TIMES, st.sampled_from([0, 0.025, 0.05, 0.2]))
def test_scores_agree_with_mir_eval(reference, estimated, tolerance):
    f, precision, recall = mir_eval.onset.f_measure(reference, estimated, tolerance)
    scores = onset_scores([reference], [estimated], tolerance=tolerance)
    assert scores == pytest.approx((precision, recall, f))


@given(TIMES, TIMES, st.randoms(use_true_random=False))
def test_each_point_of_the_curve_is_the_score_at_its_threshold(reference, estimated, random):
    strengths = np.array([random.randint(0, 5) for _ in estimated])
    curve = onset_precision_recall_curve([reference], [estimated], [strengths])
    assert curve[2].tolist() == sorted(set(strengths))
    for precision, recall, threshold in zip(*curve, strict=True):
        expected = onset_scores([reference], [estimated[strengths >= threshold]])
        assert (precision, recall) == pytest.approx(expected[:2])


def test_pooling_weighs_onsets_and_the_mean_weighs_recordings():
    y_true, y_pred = [[1, 2, 3], [1]], [[1, 2, 3], [5]]
    assert onset_scores(y_true, y_pred).f_measure == 0.75
    assert onset_scores(y_true, y_pred, average="mean").f_measure == 0.5
    assert onset_scores(y_true, y_pred, average=None).f_measure.tolist() == [1, 0]


def test_close_labels_count_once_when_merged():
    assert merge_onsets([1, 1.03, 1.1]) == pytest.approx([1.015, 1.1])
    assert onset_scores([[1, 1.02]], [[1.01]], merge=0.03).recall == 1


def test_a_scorer_uses_its_measure_and_tolerance():
    X, y = [Frames([0, 1, 0, 0, 0, 0], 10)], [[0.14, 0.4]]
    assert make_onset_scorer("recall")(PeakPicker(0.5), X, y) == 0.5
    assert make_onset_scorer("precision", tolerance=0.02)(PeakPicker(0.5), X, y) == 0
