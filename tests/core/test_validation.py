import numpy as np
import pytest

from sklearn_onset import EchoStateRegressor, Frames, make_esn_detector


@pytest.mark.parametrize(
    ("X", "cause"),
    [
        ("take.wav", r"single recording.*Pass \[recording\]"),
        ((np.zeros(9), 8000), "single recording"),
        ([np.zeros(9)], r"X\[0\] is a bare array.*\(samples, sample_rate\)"),
        (np.zeros((2, 9)), "bare array"),
        ([], "at least one recording"),
        ([None], "must be a path"),
    ],
)
def test_bad_recordings_are_named_with_a_remedy(X, cause):
    with pytest.raises(ValueError, match=cause):
        make_esn_detector().fit(X, [[0.1]])


@pytest.mark.parametrize(
    ("y", "cause"),
    [
        ([[0.1], [0.2]], "1 recordings but y has 2 annotations. Pass one"),
        ([0.1], r"pass \[times\]"),
        ([[-1]], "negative"),
        ([[100, 200]], "milliseconds"),
        (None, "requires y"),
    ],
)
def test_bad_labels_are_named_with_a_remedy(features, y, cause):
    with pytest.raises(ValueError, match=cause):
        EchoStateRegressor(5).fit(features[:1], y)


def test_a_label_past_the_end_is_reported(features):
    with pytest.warns(UserWarning, match="1 of 3 times past the end"):
        EchoStateRegressor(5).fit(features[:1], [[1, 2, 4]])


@pytest.mark.parametrize(
    ("name", "value", "allowed"),
    [
        ("features__frame_rate", 0, "above 0"),
        ("features__fmin", 20000, "Widen the range"),
        ("model__leak_rate", 1.5, "at most 1"),
        ("model__n_units", 2.5, "an integer"),
        ("model__n_units", 10**6, "Lower n_units"),
        ("peaks__threshold", "best", "a number or 'auto'"),
    ],
)
def test_a_parameter_out_of_range_is_named_with_what_is_allowed(music, name, value, allowed):
    detector = make_esn_detector(5).set_params(**{name: value})
    with pytest.raises(ValueError, match=allowed) as error:
        detector.fit(*music)
    assert name.partition("__")[2] in str(error.value)


def test_unequal_frame_rates_name_both_and_the_resampler():
    row = [Frames(np.zeros(101), 100), Frames(np.zeros(51), 50)]
    with pytest.raises(ValueError, match=r"100 Hz and at 50 Hz.*FrameResampler"):
        EchoStateRegressor(5).fit([row], [[0.5]])


def test_a_model_given_audio_asks_for_a_feature_step(music):
    with pytest.raises(ValueError, match="Put a feature step"):
        EchoStateRegressor(5).fit(*music)


def test_a_target_for_each_frame_is_not_taken_for_times():
    with pytest.raises(ValueError, match="target for each frame"):
        EchoStateRegressor().fit([Frames(np.zeros(600), 100)], [np.arange(600) % 50 == 0])
