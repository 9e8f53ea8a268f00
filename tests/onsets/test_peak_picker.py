import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.exceptions import ConvergenceWarning, NotFittedError

from sklearn_onset import Frames, PeakPicker

RULES = ["steiner", "lacoste", "benetos"]
TIMES = np.arange(301) / 100


def bumps(*peaks, floor=0):
    curve = floor + sum(height * np.exp(-(((TIMES - time) / 0.02) ** 2)) for time, height in peaks)
    return [Frames(curve, 100)]


@pytest.mark.parametrize("rule", RULES)
def test_times_are_finer_than_a_frame(rule):
    X = bumps((1.004, 1), (2.017, 1))
    assert PeakPicker(0.1, rule=rule).predict(X)[0] == pytest.approx([1.004, 2.017], abs=1e-3)
    assert PeakPicker(0.1, rule=rule, interpolate=False).predict(X)[0].tolist() == [1, 2.02]


@pytest.mark.parametrize("rule", RULES)
def test_the_learned_threshold_separates_true_from_false_peaks(rule):
    X = bumps((0.5, 0.9), (1, 0.2), (1.5, 0.4), (2, 0.1))
    assert PeakPicker(rule=rule).fit(X, [[0.5, 1.5]]).score(X, [[0.5, 1.5]]) == 1


@pytest.mark.parametrize("scale", [0.001, 0.03, 50])
def test_k_is_found_outside_the_papers_grid(scale):
    X = bumps((0.5, 0.9 * scale), (1, 0.2 * scale), (1.5, 0.5 * scale), (2, 0.1 * scale))
    picker = PeakPicker(rule="lacoste").fit(X, [[0.5, 1.5]])
    assert picker.predict(bumps((1, 0.6 * scale), (2, 0.1 * scale)))[0] == pytest.approx([1], 0.01)


def test_an_activation_that_no_k_can_use_gives_a_warning():
    with pytest.warns(ConvergenceWarning, match="finds any annotated event"):
        PeakPicker(rule="lacoste").fit(bumps((1, 0)), [[1]])


def test_no_threshold_beats_the_learned_one():
    rng = np.random.default_rng(0)
    X, y = [Frames(rng.random(2000), 100)], [np.sort(rng.uniform(0, 19, 80))]
    best = max(PeakPicker(threshold).score(X, y) for threshold in np.linspace(0, 1, 101))
    assert PeakPicker().fit(X, y).score(X, y) >= best


def test_of_two_close_peaks_the_stronger_stays_with_its_strength():
    picker = PeakPicker(0.1, min_distance=0.2, smoothing=0)
    times, strengths = picker.predict(bumps((1, 0.5), (1.1, 0.8), (2, 0.3)), return_strength=True)
    assert times[0] == pytest.approx([1.1, 2])
    assert strengths[0] == pytest.approx([0.8, 0.3])


def test_backtracking_goes_to_the_preceding_minimum():
    X = [Frames([0.3, 0.2, 0.1, 0.4, 0.7, 1, 0.5], 100)]
    assert PeakPicker(0.6, smoothing=0, backtrack=True).predict(X)[0].tolist() == [0.02]


@pytest.mark.parametrize("smoothing", [0, 0.07, 0.15])
@pytest.mark.parametrize("attack", [0.02, 0.06, 0.3])
def test_backtracking_finds_the_start_of_a_rise_whatever_the_smoothing(smoothing, attack):
    times = np.arange(200) / 100
    ramp = np.interp(times, [1, 1 + attack, 1 + 2 * attack], [0, 1, 0])
    (cut,) = PeakPicker(0.1, smoothing=smoothing, backtrack=True).predict([Frames(ramp, 100)])[0]
    assert 1 <= cut <= 1 + attack / 10 + 0.006


def test_backtracking_passes_a_ripple_on_a_slow_rise():
    rise = [0] * 20 + [0.2, 0.3, 0.45, 0.4, 0.6, 0.8, 1, 0.7, 0.3] + [0] * 20
    picker = PeakPicker(0.3, smoothing=0.07, backtrack=True)
    assert picker.predict([Frames(rise, 100)])[0] == pytest.approx([0.19], abs=0.006)


@pytest.mark.parametrize(("rule", "threshold"), [("lacoste", 0.2), ("benetos", 0.2)])
def test_a_slow_trend_is_no_onset(rule, threshold):
    X = bumps((0.7, 0.5), floor=0.8 * np.sin(TIMES * np.pi / 3) ** 2)
    assert PeakPicker(threshold, rule=rule).predict(X)[0] == pytest.approx([0.7], abs=0.005)


@given(
    st.lists(st.floats(0, 1, width=32), min_size=1, max_size=60),
    st.sampled_from(RULES),
    st.sampled_from([0, 0.03]),
    st.booleans(),
)
def test_onsets_rise_keep_apart_and_lie_in_the_recording(values, rule, distance, backtrack):
    frames = Frames(values, 100)
    picker = PeakPicker(0.1, rule=rule, min_distance=distance, backtrack=backtrack)
    times = picker.predict([frames])[0]
    assert (np.diff(times) > max(distance - 1e-9, 0)).all()
    assert ((times >= 0) & (times <= frames.duration)).all()


def test_auto_needs_labels_and_a_fit():
    with pytest.raises(NotFittedError):
        PeakPicker().predict(bumps((1, 1)))
    with pytest.raises(ValueError, match="y has none"):
        PeakPicker().fit(bumps((1, 1)), [[]])
