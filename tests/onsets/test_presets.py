import pytest

from sklearn_onset import make_esn_detector


@pytest.mark.parametrize("option", ["multi_resolution", "normalise", "stacked", None])
def test_the_reservoir_finds_onsets_in_unseen_music(music, option):
    X, y = music
    detector = make_esn_detector(60, random_state=0, **({option: True} if option else {}))
    assert detector.fit(X[:6], y[:6]).score(X[6:], y[6:]) > 0.8
