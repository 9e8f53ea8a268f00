import joblib
import pytest
from numpy.testing import assert_array_equal

from sklearn_onset import PeakPicker, load_model, make_esn_detector, save_model
from sklearn_onset.io.weights import load_weights, save_weights


def test_a_failed_save_leaves_the_old_file_whole(tmp_path):
    class Interrupts:
        def __reduce__(self):
            raise KeyboardInterrupt

    save_model(PeakPicker(0.3), tmp_path / "m.joblib")
    with pytest.raises(KeyboardInterrupt):
        save_model([bytes(10**5), Interrupts()], tmp_path / "m.joblib")
    assert load_model(tmp_path / "m.joblib").threshold == 0.3
    assert [path.name for path in tmp_path.iterdir()] == ["m.joblib"]


def test_a_damaged_model_file_is_named(tmp_path):
    save_model(PeakPicker(), path := tmp_path / "m.joblib")
    path.write_bytes(path.read_bytes()[:40])
    with pytest.raises(ValueError, match=r"m\.joblib is damaged"):
        load_model(path)
    joblib.dump([1], path)
    with pytest.raises(ValueError, match=r"m\.joblib holds a list"):
        load_model(path)


def test_the_shipped_format_keeps_every_prediction(music, tmp_path):
    detector = make_esn_detector(20, normalise=True, stacked=True, random_state=0).fit(*music)
    save_weights(detector, tmp_path / "m")
    loaded = load_weights(tmp_path / "m")
    assert_array_equal(loaded.predict(music[0])[0], detector.predict(music[0])[0])
