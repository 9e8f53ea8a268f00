"""SINGLE-NET and MULTI-NET: three seeds on the paper's clips, and all 8 folds of the Böck set."""

from typing import Any

import numpy as np
from sklearn.base import clone

import sklearn_onset as so
from benchmarks.common import N_FOLDS, Boeck, cached, make_parser, print_table
from benchmarks.lacoste import FOLDS

VARIANTS = ("SINGLE-NET", "MULTI-NET", "MULTI-NET without tempo traces")


def compare(
    planes: dict[str, np.ndarray], y: np.ndarray, test: np.ndarray, seed: int, tolerance: float
) -> list[np.ndarray]:
    """The onsets of each variant on the clips ``test``, from planes that were computed once."""
    is_test = np.isin(np.arange(len(y)), test)

    def finish(detector: Any, X: np.ndarray) -> np.ndarray:
        stages = clone(detector[1:]).set_params(peaks__tolerance=tolerance)
        return stages.fit(X[~is_test], y[~is_test]).predict(X[is_test])

    single, multi = so.make_single_net(random_state=seed), so.make_multi_net(random_state=seed)
    traces = []
    for _, net in multi["features"].transformer_list:
        X = planes[repr(net["features"])]
        traces.append(
            net["traces"].fit_transform(net["model"].fit(X[~is_test], y[~is_test]).transform(X))
        )
    rows = np.hstack(traces)
    return [
        finish(single, planes[repr(single["features"])]),
        finish(multi, rows),
        finish(multi, rows[:, ::2]),
    ]


def main() -> None:
    args = make_parser(__doc__).parse_args()
    boeck, cache = Boeck.load(args.corpus), args.cache / "lacoste"
    stages = {repr(net[0]): net[0] for _, net in so.make_multi_net()["features"].transformer_list}
    planes = {
        key: cached(cache / f"plane{i}", lambda stage=stage: stage.transform(boeck.paths))
        for i, (key, stage) in enumerate(stages.items())
    }

    def scores(
        name: str, clips: np.ndarray, tests: Any, seed: int, tolerance: float
    ) -> list[float]:
        some, y = {key: X[clips] for key, X in planes.items()}, boeck.onsets[clips]
        times = np.empty((len(VARIANTS), len(y)), dtype=object)
        for i, test in enumerate(tests):
            times[:, test] = cached(
                cache / f"{name} {seed} {i}",
                lambda test=test: compare(some, y, test, seed, tolerance),
            )
        return [so.onset_f_measure(y, row, tolerance=tolerance) for row in times]

    own = boeck.named("al_")
    tests = [test for _, test in FOLDS.split(boeck.paths[own])]
    seeds = np.transpose([scores("own", own, tests, seed, 0.05) for seed in range(3)])
    print_table(
        ["Detector", "Seed 0", "Seed 1", "Seed 2", "Mean"],
        ([name, *row, row.mean()] for name, row in zip(VARIANTS, seeds, strict=True)),
    )
    tests = [np.flatnonzero(boeck.folds == fold) for fold in range(N_FOLDS)]
    everything = scores("all", boeck.folds >= 0, tests, 0, 0.025)
    print_table(["Detector", "8 folds, ±25 ms"], zip(VARIANTS, everything, strict=True))


if __name__ == "__main__":
    main()
