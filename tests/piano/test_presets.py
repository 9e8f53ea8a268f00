import numpy as np
import pytest

import sklearn_onset as so


def test_the_papers_networks_learn_a_tune(play, tune):
    transcriber, X = so.make_piano_transcriber("cnn", random_state=0), [play(tune, 4)]
    for model in ("onset_model", "pitch_model"):
        transcriber.set_params(
            **{f"notes__{model}__n_steps": 40, f"notes__{model}__batch_size": 32}
        )
    transcriber.set_params(notes__onset_model__batch_size=128)
    assert transcriber.fit(X, [tune]).score(X, [tune]) > 0.8
    notes = transcriber.predict(X)[0]
    assert np.median(notes["offset"] - notes["onset"]) == pytest.approx(0.35, abs=0.1)


def test_the_key_network_learns_a_tune(play, tune):
    transcriber, X = so.make_piano_transcriber(random_state=0), [play(tune, 4)]
    transcriber.set_params(
        model__n_steps=80, model__batch_size=1, model__n_channels=12, model__learning_rate=0.03
    )
    assert transcriber.fit(X, [tune]).score(X, [tune]) > 0.8


@pytest.mark.parametrize("network", ["keys", "cnn"])
def test_a_note_outside_the_keyboard_is_refused(tone, network):
    with pytest.raises(ValueError, match=r"pitch 109 at 0.5 s, outside the 88 keys"):
        so.make_piano_transcriber(network).fit([tone(440)], [so.make_notes(0.5, 1, 109)])
