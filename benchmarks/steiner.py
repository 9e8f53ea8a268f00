"""Table 2 of Steiner et al. (2020), and our defaults: 8 folds of the Böck set, at ±25 ms."""

import numpy as np
from sklearn.base import clone
from sklearn.pipeline import Pipeline

from benchmarks.common import N_FOLDS, Boeck, cached, make_parser, print_table
from sklearn_onset import make_esn_detector, onset_scores
from sklearn_onset.core.frames import frames_table
from sklearn_onset.models.ridge import add_moments, no_moments, solve_ridge

PAPER = {(500, False): 0.761, (500, True): 0.773, (2000, False): 0.796, (2000, True): 0.800}
OUTLOOK = {"multi_resolution": True, "normalise": True, "stacked": True}


def cross_validate(detector: Pipeline, boeck: Boeck) -> np.ndarray:
    """Held-out onsets of each clip, at the cost of one fit instead of eight.

    The reservoir is the same in all folds, so each fold's Gram matrix is computed once, and the
    eight read-outs run as one model with eight outputs. A scaler is fitted on all clips, without
    their labels. Later stages and the threshold see the training folds alone.
    """
    features, y = detector["features"].fit_transform(boeck.paths), boeck.onsets
    model = detector["model"].set_params(store_gram=True)
    parts = [
        model.fit(features[boeck.folds == fold], y[boeck.folds == fold]).moments_
        for fold in range(N_FOLDS)
    ]
    read_outs = []
    for fold in range(N_FOLDS):
        total = no_moments(len(parts[0]["mean"]))
        for part in parts[:fold] + parts[fold + 1 :]:
            add_moments(total, part)
        read_outs.append(solve_ridge(total, model.coef_.shape[1], model.alpha))
    model.coef_, model.intercept_ = map(np.concatenate, zip(*read_outs, strict=True))
    outputs = model.transform(features)[:, 0]

    def predict_fold(fold: int) -> np.ndarray:
        X = frames_table([frames.with_values(frames.values[:, fold])] for frames in outputs)
        test = boeck.folds == fold
        rest = clone(detector[2:]).set_params(peaks__tolerance=0.025)
        return rest.fit(X[~test], y[~test]).predict(X[test])

    return boeck.gather(predict_fold)


def main() -> None:
    args = make_parser(__doc__).parse_args()
    boeck = Boeck.load(args.corpus)

    def row(name: str, detector: Pipeline, paper: float | str = "") -> list[object]:
        times = cached(args.cache / "steiner" / name, lambda: cross_validate(detector, boeck))
        scores = onset_scores(boeck.onsets, times, tolerance=0.025)
        return [name, *scores, boeck.score(times, boeck.folds != 0), paper]

    def rows():
        for (n_units, both), paper in PAPER.items():
            detector = make_esn_detector(n_units, random_state=0).set_params(
                model__bidirectional=both, model__target_width=0, peaks__interpolate=False
            )
            yield row(
                f"paper, {n_units} units, {'two directions' if both else 'one'}", detector, paper
            )
        yield row("defaults, 500 units", make_esn_detector(random_state=0))
        yield row("outlook, 500 units", make_esn_detector(random_state=0, **OUTLOOK))
        yield row("outlook, 2000 units", make_esn_detector(2000, random_state=0, **OUTLOOK))

    print_table(["Settings", "Precision", "Recall", "F", "F without fold 0", "Paper"], rows())


if __name__ == "__main__":
    main()
