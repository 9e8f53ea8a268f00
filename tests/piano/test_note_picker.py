import numpy as np
import pytest

import sklearn_onset as so


def cells(notes, n_frames=300):
    """The four activations of a network that is sure of these notes, at 50 frames a second."""
    struck, sounding, velocity, ending = values = np.zeros((4, n_frames, 88))
    for onset, offset, pitch, level in notes.tolist():
        first, last, key = round(50 * onset), round(50 * offset), pitch - 21
        struck[first, key], velocity[first, key], ending[last, key] = 1, level / 127, 1
        sounding[first : last + 1, key] = 1
    return values


def pick(values, **parameters):
    return so.NotePicker(0.5, **parameters).predict([[so.Frames(v, 50) for v in values]])[0]


@pytest.mark.parametrize("n_cells", [3, 4])
def test_sure_activations_give_their_notes(n_cells):
    notes = so.make_notes([0.2, 0.2, 1, 1.5], [0.3, 4, 1.5, 2], [60, 40, 70, 70], [30, 50, 70, 90])
    assert np.array(pick(cells(notes)[:n_cells]).tolist()) == pytest.approx(
        np.array(notes.tolist())
    )


def test_of_two_possible_ends_the_likelier_is_taken():
    values = cells(so.make_notes(1, 3, 60))
    for probability, end in (0.4, 3), (0.99, 1.5):
        values[3, 75, 39] = probability
        assert pick(values)["offset"] == pytest.approx([end])


def test_a_doubtful_end_is_taken_if_another_key_is_struck_then():
    values = cells(so.make_notes([1, 1.5], [3, 2], [60, 72]))
    values[3, 75, 39] = 0.6
    assert pick(values)["offset"][0] == pytest.approx(1.5)
    values[0, 75] = 0
    assert pick(values)["offset"][0] == pytest.approx(3)


def test_a_note_that_never_ends_lasts_until_the_recording_does():
    values = cells(so.make_notes(1, 5.98, 60))
    values[3] = 0
    assert pick(values)["offset"] == pytest.approx([5.98])


def test_a_key_that_is_always_too_loud_is_evened_out_and_a_crescendo_kept():
    onsets, keys = 0.1 + 0.1 * np.arange(56), np.resize([60, 62, 64, 65], 56)
    played = np.linspace(40, 90, 56).round()
    heard = played + 10 * (keys == 64)
    values = cells(so.make_notes(onsets, onsets + 0.08, keys, heard))
    assert np.std(pick(values)["velocity"] - played) > 4
    assert np.std(pick(values, even_keys=True)["velocity"] - played) < 3


def test_silence_has_no_notes_to_even_out():
    assert len(pick(np.zeros((4, 10, 88)), even_keys=True)) == 0


def test_the_likeliest_end_is_where_the_sounding_falls_by_the_largest_share():
    values = cells(so.make_notes(1, 2.98, 60))[:3]
    values[1, 50:150, 39] = np.geomspace(1, 0.4, 100)
    assert pick(values)["offset"] == pytest.approx([2.48], abs=0.03)
    assert pick(values, likeliest_ends=True)["offset"] == pytest.approx([3])
