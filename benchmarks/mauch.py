"""Tables 1 and 2 of Mauch et al. (2011) on the songs, the shipped design, and pitch accuracy."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from mir_eval import melody
from sklearn.model_selection import KFold, PredefinedSplit, cross_val_predict

import sklearn_onset as so
from benchmarks.common import cached, make_parser, print_table
from benchmarks.vocal_data import N_FOLDS
from benchmarks.vocal_recipes import COLUMNS, VocalRecipes

PAPER = {  # accuracy of the simple and the extended scheme; precision and recall of solos
    "F": (0.792, 0.744, 0.224, 0.045),
    "M": (0.738, 0.704, 0.525, 0.290),
    "R": (0.736, 0.708, 0.465, 0.406),
    "H": (0.682, 0.625, 0.298, 0.262),
    "FM": (0.827, 0.798, 0.538, 0.152),
    "FMR": (0.852, 0.828, 0.577, 0.445),
    "FMRH": (0.872, 0.849, 0.611, 0.519),
    "FMRHN": ("", "", "", ""),
}


def columns(letters: str) -> list[int]:
    return [i for i, letter in enumerate(COLUMNS + "N") if letter in letters]


def simple_scheme(recipes: VocalRecipes, letters: str) -> np.ndarray:
    """The held-out segments of each song, in five folds by artist."""
    songs, model = recipes.songs, so.SVMHMMSegmenter()
    if "N" not in letters:
        X = recipes.features[:, columns(letters)]
        return cross_val_predict(model, X, songs.simple, cv=PredefinedSplit(songs.folds))
    found = np.empty(len(songs.paths), dtype=object)
    for fold in range(N_FOLDS):
        X, test = recipes.with_network(fold, recipes.features, recipes.spectra), songs.folds == fold
        found[test] = model.fit(X[~test], songs.simple[~test]).predict(X[test])
    return found


def extended_scheme(recipes: VocalRecipes, letters: str) -> tuple[np.ndarray, list[np.ndarray]]:
    """Segments of the five-class songs, in five folds by song, and of unseen synthetic solos."""
    songs = recipes.songs
    own = recipes.features[songs.is_extended], recipes.spectra[songs.is_extended]
    (*training, labels), (*testing, _) = recipes.solos(False), recipes.solos(True)
    fold = songs.folds[songs.is_extended][0]  # the network that has not heard this artist
    X, extra, synthetic = (
        (recipes.with_network(fold, *pair) if "N" in letters else pair[0])[:, columns(letters)]
        for pair in (own, training, testing)
    )
    y, found, solos = songs.labels[songs.is_extended], np.empty(len(X), dtype=object), []
    for train, test in KFold(5, shuffle=True, random_state=0).split(X):
        model = so.SVMHMMSegmenter().fit(np.vstack([X[train], extra]), [*y[train], *labels])
        found[test] = model.predict(X[test])
        solos.extend(model.predict(synthetic))
    return found, solos


def pitch_accuracy(corpus: Path) -> float:
    """Raw pitch accuracy, averaged over the clips. A frame with no F0 counts as wrong."""
    scores = []
    for path in sorted((corpus / "melody").glob("*.ogg")):
        frames = so.MelodyTransformer().transform([path])[0, 0]
        reference = np.loadtxt(path.with_suffix(".f0")).T
        scores.append(
            melody.evaluate(*reference, frames.times, frames.values[:, 0])["Raw Pitch Accuracy"]
        )
    return float(np.mean(scores))


def main() -> None:
    args = make_parser(__doc__).parse_args()
    recipes = VocalRecipes(args.corpus, args.cache)
    songs = recipes.songs
    print(f"Raw pitch accuracy: {pitch_accuracy(args.corpus):.3f}")

    def table_1() -> Iterator[list[Any]]:
        for letters, paper in PAPER.items():
            found = cached(recipes.cache / letters, lambda k=letters: simple_scheme(recipes, k))
            scores = so.label_scores(songs.simple, found)
            yield [letters, paper[0], *scores, so.segmentation_accuracy(songs.simple, found)]

    def table_2() -> Iterator[list[Any]]:
        y, synthetic = songs.labels[songs.is_extended], [*recipes.solos(True)[2]] * 5
        for letters, paper in PAPER.items():
            found, solos = cached(
                recipes.cache / f"{letters} 5", lambda k=letters: extended_scheme(recipes, k)
            )
            vocal = so.label_accuracy(
                songs.simple[songs.is_extended], [so.map_labels(s) for s in found]
            )
            real, made = (
                so.label_scores(y, found, "solo"),
                so.label_scores(synthetic, solos, "solo"),
            )
            voices = [(so.lead_voice(a), so.lead_voice(b)) for a, b in zip(y, found, strict=True)]
            right = f"{sum(a == b for a, b in voices if a)} of {sum(1 for a, _ in voices if a)}"
            yield [letters, vocal, paper[1], *real, *paper[2:], *made[1:3], right]

    measures = ["Accuracy", "Precision", "Recall", "Specificity"]
    print_table(["Features", "Paper's accuracy", *measures, "Segmentation"], table_1())
    solo = [f"Real solos: {measures[0]}", *measures[1:], "Paper's precision", "Paper's recall"]
    rest = ["Synthetic: precision", "Recall", "Singer's sex"]
    print_table(["Features", "Vocal accuracy", "Paper's", *solo, *rest], table_2())


if __name__ == "__main__":
    main()
