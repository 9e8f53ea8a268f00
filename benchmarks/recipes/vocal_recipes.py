"""How the vocal networks are trained, for the shipped models and for their scores alike.

One network first learns from the common sources, which are never scored. It then goes on with the
folds too, once without each fold, and once with all for shipping.
"""

from pathlib import Path

from sklearn.base import clone

import sklearn_onset as so
from benchmarks.cache import Entry
from benchmarks.common import has_bfloat16
from benchmarks.recipes.vocal_contrasts import N_CONTRASTS, contrast_batches
from benchmarks.recipes.vocal_remixes import remix_batches
from benchmarks.recipes.vocal_sources import COMMON, N_FOLDS, load_sources
from benchmarks.recipes.vocal_student import lesson, spectra
from benchmarks.recipes.vocal_teacher import Teacher

FIRST = {"n_steps": 9000, "learning_rate": 0.008}
SECOND = {"n_steps": 2000, "learning_rate": 0.004}


class VocalRecipes:
    """Each result is computed once, and kept in the cache."""

    def __init__(self, corpus: Path, cache: Path) -> None:
        self.cache, self.sources = cache / "vocals", load_sources(corpus)
        self.teacher = Teacher(self.sources, self.cache)
        self.remixes = remix_batches(corpus, self.cache, self.sources)
        stages = so.make_vocal_segmenter("N")["features"]["N"]
        self.bands, self._network = stages["bands"], stages["activation"].model
        self.spectra = {
            fold: [spectra(batch, self.bands) for batch in batches]
            for fold, batches in self.remixes.items()
        }
        contrasts = contrast_batches(corpus, self.cache, self.sources)
        self.contrasts = [spectra(batch, self.bands) for batch in contrasts]

    def untrained(self, **training: float) -> so.TCNOnsetClassifier:
        """The preset's network, set for one lesson."""
        return clone(self._network).set_params(mixed_precision=has_bfloat16(), **training)

    def batches(self, held_out: int | None) -> dict[int, list[Entry]]:
        """The spectra of all folds but one, three times over, and of some common remixes."""
        folds = {fold: 3 * self.spectra[fold] for fold in range(N_FOLDS) if fold != held_out}
        common = [*self.spectra[COMMON][:14], *self.contrasts, *self.contrasts[N_CONTRASTS:]]
        return {COMMON: common, **folds}

    def first_network(self) -> Entry:
        """The network that has heard the common sources alone."""
        batches = {COMMON: [*self.spectra[COMMON], *self.contrasts[:N_CONTRASTS]]}
        return lesson(self.cache / "first", self.untrained(**FIRST), batches, self.teacher)

    def network(self, held_out: int | None) -> Entry:
        """The network of ``vocals``. Neither it nor its teacher has heard the fold ``held_out``."""
        place, network = self.cache / f"network {held_out}", self.untrained(**SECOND)
        batches = self.batches(held_out)
        return lesson(place, network, batches, self.teacher, start=self.first_network())
