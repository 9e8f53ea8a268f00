import numpy as np
import pytest
import torch

from sklearn_onset import SliceClassifier, TCNOnsetClassifier
from sklearn_onset.models.networks.timeline import mask_bands
from sklearn_onset.models.tcn.module import BandBlock

X = np.random.default_rng(0).normal(size=(2500, 9))


def small(**changes):
    model = TCNOnsetClassifier(n_filters=(4,), n_channels=8, dilations=(1, 4), n_steps=3)
    return model.set_params(random_state=0, **changes)


@pytest.mark.parametrize(
    ("changes", "first", "last"),
    [
        ({}, -6, 6),
        ({"lookahead": 0.02}, -2, 10),
        ({"kernel_length": 7}, -8, 8),
        ({"band_dilations": (3,)}, -9, 9),
        ({"band_dilations": (3,), "lookahead": 0}, 0, 18),
    ],
)
def test_a_frame_is_heard_only_within_the_stated_context(changes, first, last):
    model, changed = small(**changes).fit(X, X[:, 0] > 0), X.copy()
    changed[1024] += 10 * np.sin(np.arange(9))
    affected = np.flatnonzero(np.abs(model.transform(changed) - model.transform(X)) > 1e-7) - 1024
    assert (affected[0], affected[-1]) == (first, last)


@pytest.mark.parametrize("model", [small(), SliceClassifier(n_steps=2, random_state=0)])
def test_the_seed_fixes_the_weights_and_nothing_global(model):
    state = torch.get_rng_state()
    first, second = (model.fit(X, X[:, 0] > 0).weights_["head.weight"] for _ in range(2))
    assert (first == second).all()
    assert torch.equal(state, torch.get_rng_state())


def test_weights_of_another_shape_are_refused():
    weights = small().fit(X, X[:, 0] > 0).weights_
    with pytest.raises(ValueError, match="another shape"):
        small(initial_weights=weights, n_channels=9).fit(X, X[:, 0] > 0)


def test_a_kernel_with_no_middle_frame_is_refused():
    with pytest.raises(ValueError, match=r"kernel_length .* must be an odd"):
        small(kernel_length=4).fit(X, X[:, 0] > 0)


def test_frozen_parts_keep_their_weights_and_the_others_learn():
    before = small().fit(X, X[:, 0] > 0).weights_
    model = small(initial_weights=before, frozen=("blocks", "head")).fit(X, X[:, 1] > 0)
    changed = {k.split(".")[0] for k, v in model.weights_.items() if (v != before[k]).any()}
    assert changed == {"front", "project"}
    with pytest.raises(ValueError, match="leaves no weights"):
        small(n_filters=(), frozen=("project", "blocks", "head")).fit(X, X[:, 0] > 0)


def test_masking_hides_one_run_of_at_most_the_given_share():
    windows, mean = np.full((200, 3, 20, 2), 5, np.float32), np.ones((20, 2), np.float32)
    mask_bands(windows, mean, 0.25, np.random.default_rng(0))
    hidden = (windows == 1).all(axis=(1, 3))
    assert set(hidden.sum(axis=1)) == set(range(6))
    assert np.diff(hidden, prepend=False, append=False).sum(axis=1).max() == 2
    assert np.log((windows.max(axis=(1, 2, 3)) - 1) / 4).std() == pytest.approx(0.25, abs=0.04)


@pytest.mark.parametrize("changes", [{"masking": 0.5}, {"n_window_frames": 50}])
def test_the_options_of_a_batch_reach_the_training(changes):
    plain, changed = (m.fit(X, X[:, 0] > 0).loss_curve_ for m in (small(), small(**changes)))
    assert (plain != changed).all()


@pytest.mark.parametrize("causal", [False, True])
@pytest.mark.parametrize(("dilation", "n_frames"), [(1, 9), (2, 9), (3, 7), (3, 20), (3, 21)])
def test_a_band_layer_computes_the_same_while_it_trains(causal, dilation, n_frames):
    layer = BandBlock(4, dilation, causal)
    x = torch.randn(
        2, 4, n_frames, 5, generator=torch.Generator().manual_seed(0), requires_grad=True
    )
    torch.testing.assert_close(layer.train()(x), layer.eval()(x))
