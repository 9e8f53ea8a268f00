import mir_eval
import numpy as np
import pytest

from sklearn_onset import make_notes, note_scores


def random_pair(rng):
    onsets = rng.uniform(0.1, 8, 60).round(2)
    rows = np.c_[onsets, onsets + rng.uniform(0.3, 1, 60), rng.integers(60, 64, 60)]
    rows = np.c_[rows, rng.integers(30, 100, 60)]
    moved = (
        rows
        + np.c_[
            rng.uniform(-0.08, 0.08, 60).round(2),
            rng.uniform(-0.2, 0.2, 60),
            np.zeros(60),
            rng.integers(-12, 12, 60),
        ]
    )
    return make_notes(*rows[:50].T), make_notes(*moved[5:].T)


def for_mir_eval(notes):
    intervals = np.c_[notes["onset"], notes["offset"]]
    return intervals, mir_eval.util.midi_to_hz(notes["pitch"]), notes["velocity"]


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("offsets", [False, True])
@pytest.mark.parametrize("velocities", [False, True])
def test_scores_agree_with_mir_eval(seed, offsets, velocities):
    pair = random_pair(np.random.default_rng(seed))
    oracle = mir_eval.transcription_velocity if velocities else mir_eval.transcription
    arguments = [part for notes in pair for part in for_mir_eval(notes)[: 2 + velocities]]
    expected = oracle.precision_recall_f1_overlap(*arguments, offset_ratio=0.2 if offsets else None)
    found = note_scores(pair[:1], pair[1:], offsets=offsets, velocities=velocities)
    assert found == pytest.approx(expected[:3])
