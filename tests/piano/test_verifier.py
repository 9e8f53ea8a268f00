import numpy as np
import pytest
from sklearn.base import BaseEstimator

import sklearn_onset as so
from sklearn_onset.core.notes import midi_to_hz
from sklearn_onset.piano.spectrum import piano_cqt


class Answers(BaseEstimator):
    def __init__(self, notes):
        self.notes = notes

    def fit(self, X, y):
        return self

    def predict(self, X):
        return [self.notes] * len(X)


@pytest.fixture(scope="module")
def isolated(play):
    y = [so.make_notes(0.1, 0.4, pitch, 90) for pitch in range(54, 86, 3)]
    return [play(notes, 0.6) for notes in y], y


@pytest.fixture(scope="module")
def with_ghosts(tune):
    ghosts = tune[[0, 4, 8]]
    ghosts["pitch"] += [12, 19, 6]
    return np.sort(np.r_[tune, ghosts])


def test_notes_that_were_not_played_are_rejected(isolated, play, tune, with_ghosts):
    verifier = so.NoteVerifier(Answers(with_ghosts)).fit(*isolated)
    assert verifier.score([play(tune, 4)], [tune]) == 1


@pytest.mark.parametrize("beta_loss", ["kullback-leibler", "frobenius", "itakura-saito"])
def test_annotated_playing_gives_templates_and_threshold(play, tune, with_ghosts, beta_loss):
    X = [play(tune, 4)]
    verifier = so.NoteVerifier(Answers(with_ghosts), "auto", beta_loss=beta_loss).fit(X, [tune])
    assert verifier.score(X, [tune]) > so.note_f_measure([tune], [with_ghosts])


def test_a_late_onset_is_revised(isolated, play, tune):
    late = tune.copy()
    late["onset"] += 0.025
    notes = so.NoteVerifier(Answers(late)).fit(*isolated).predict([play(tune, 4)])[0]
    assert notes["onset"] == pytest.approx(tune["onset"], abs=0.015)


def test_a_missing_key_is_transposed_from_its_neighbour(isolated, tune):
    templates = so.NoteVerifier(Answers(tune)).fit(*isolated).templates_
    frequencies = piano_cqt().transform(isolated[0][:1])[0, 0].frequencies
    assert frequencies[templates[61 - 21].argmax()] == pytest.approx(midi_to_hz(61), rel=0.01)


def test_a_transcriber_that_gives_no_notes_is_refused(isolated):
    verifier = so.NoteVerifier(Answers(np.array([0.1]))).fit(*isolated)
    with pytest.raises(ValueError, match="transcriber gives must be notes"):
        verifier.predict(isolated[0][:1])
