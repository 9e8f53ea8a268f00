"""Training the small network on the remixes, towards their true labels and the teacher's."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from sklearn.base import clone

from benchmarks.cache import Entry
from benchmarks.recipes.vocal_encoder import FRAME_RATE, RATE
from benchmarks.recipes.vocal_remixes import N_FRAMES, Record
from benchmarks.recipes.vocal_teacher import VOCAL, Teacher
from sklearn_onset import FilterbankTransformer, Frames, TCNOnsetClassifier

Targets = Callable[[Record, Sequence[np.ndarray]], np.ndarray]


def layer_labels(record: Record, labels: Sequence[np.ndarray]) -> np.ndarray:
    """The labels ``(n_layers, N_FRAMES, 3)`` of a remix's layers, from those of their sources."""
    layers = np.zeros((len(record.layers) + 1, N_FRAMES, 3), np.float32)
    layers[-1, :, VOCAL] = record.sung
    for layer, origins in zip(layers, record.layers, strict=False):
        for number in np.unique(origins[origins[:, 0] >= 0, 0]):
            is_from = origins[:, 0] == number
            layer[is_from] = labels[number].take(origins[is_from, 1], axis=0, mode="clip")
    return layers


def vocal_target(record: Record, labels: Sequence[np.ndarray]) -> np.ndarray:
    """The probability ``(N_FRAMES, 1)`` of singing in the layer where it is highest."""
    return layer_labels(record, labels)[..., [VOCAL]].max(axis=0)


def _as_frames(targets: np.ndarray, spectrum: Frames) -> Frames:
    """Bring targets to the frames of a spectrum, with -1 in place of NaN."""
    times = np.arange(N_FRAMES) / FRAME_RATE
    columns = [np.interp(spectrum.times, times, column) for column in targets.T]
    return spectrum.with_values(np.nan_to_num(np.column_stack(columns), nan=-1))


def spectra(batch: Entry, bands: FilterbankTransformer) -> Entry:
    """The network's input for each remix of a batch, with its record."""

    def compute() -> list[tuple[Frames, Record]]:
        return [
            (bands.transform([(samples.astype(np.float32), RATE)])[0, 0], record)
            for samples, record in batch.get()
        ]

    return Entry(batch.place.parents[1] / "spectra" / batch.place.name, compute, bands, [batch])


def _train(
    network: TCNOnsetClassifier,
    batches: Sequence[Entry],
    labels: Callable[[], Sequence[np.ndarray]],
    targets: Targets,
    start: Entry | None,
) -> TCNOnsetClassifier:
    loaded = {batch: batch.get() for batch in set(batches)}  # some are listed more than once
    X, records = zip(*(pair for batch in batches for pair in loaded[batch]), strict=True)
    known = labels()
    y = [_as_frames(targets(record, known), x) for x, record in zip(X, records, strict=True)]
    student = clone(network)
    if start is not None:
        student.set_params(initial_weights=_widened(start.get().weights_, y[0].n_features))
    return student.fit(X, y).set_params(initial_weights=None)


def _widened(weights: Mapping[str, np.ndarray], n_outputs: int) -> dict[str, np.ndarray]:
    """Weights whose head has further outputs, which start undecided."""
    wider = dict(weights)
    for name in ("head.weight", "head.bias"):
        wider[name] = np.zeros((n_outputs, *weights[name].shape[1:]), np.float32)
        wider[name][: len(weights[name])] = weights[name]
    return wider


def lesson(
    place: Path,
    network: TCNOnsetClassifier,
    batches: Mapping[int, Sequence[Entry]],
    teacher: Teacher,
    *,
    targets: Targets = vocal_target,
    start: Entry | None = None,
) -> Entry:
    """A network that has learned from these folds' spectra, as has the teacher's head.

    It goes on from the network of ``start``, if there is one.
    """
    folds, chosen = sorted(batches), [batch for fold in batches.values() for batch in fold]
    compute = partial(_train, network, chosen, partial(teacher.labels, folds), targets, start)
    inputs = [*chosen, teacher.opinions(folds), *([start] if start else [])]
    return Entry(place, compute, [network, targets], inputs)
