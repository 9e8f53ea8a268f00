"""Features of the corpus and of its augmented copies, computed once for all TCN recipes."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.common import N_FOLDS, Boeck, cached, load_onsets
from sklearn_onset import AugmentedDetector, load_audio, make_tcn_detector

N_RENDERED = 1000

Examples = tuple[np.ndarray, np.ndarray]


def together(*parts: Examples) -> Examples:
    """Join tables of features and their onsets."""
    return np.vstack([X for X, _ in parts]), np.concatenate([y for _, y in parts])


@dataclass
class TrainingData:
    """Each method gives features and onsets: the recordings themselves, or altered copies."""

    corpus: Path
    cache: Path
    causal: bool = False

    def __post_init__(self) -> None:
        self.boeck = Boeck.load(self.corpus)
        self._loaded: dict[str, Examples] = {}

    def fold(self, fold: int, n_copies: int = 0) -> Examples:
        """One fold of the Böck set. Mixing stays within it, so no test audio is trained on."""
        clips = self.boeck.folds == fold
        return self._get(f"fold{fold}", self.boeck.paths[clips], self.boeck.onsets[clips], n_copies)

    def folds_except(self, held_out: int | None, n_copies: int = 0) -> Examples:
        """All other folds."""
        return together(*(self.fold(k, n_copies) for k in range(N_FOLDS) if k != held_out))

    def named(self, name: str, n_copies: int = 0) -> Examples:
        """One of the other sets in ``onsets/``."""
        return self._get(name, *load_onsets(self.corpus, name), n_copies)

    def rendered(self, n_copies: int) -> Examples:
        """Synthetic music, which is drier than any recording and so gets more rooms and noise."""
        from benchmarks.rendering.pieces import rendered_music

        X, y = rendered_music(self.corpus, self.cache, N_RENDERED)
        options = {
            "reverberation": 0.6,
            "noise": 0.7,
            "mixing": 0.03,
            "cropping": 0.8,
            "pitch": 1.5,
        }
        return self._get("rendered", X, y, n_copies, **options)

    def _get(self, name: str, X: Any, y: Any, n_copies: int, **options: float) -> Examples:
        features = make_tcn_detector(causal=self.causal)["features"]
        if self.causal:  # its features depend on the level
            options["level"] = 24
        decoded: list[Any] = []

        def compute(copy: int) -> Examples:
            if not decoded:
                decoded.extend(X if name == "rendered" else map(load_audio, X))
            if copy == 0:
                return features.transform(decoded), y
            seed = 1000 * copy + sum(name.encode())
            augmenter = AugmentedDetector(n_copies=1, random_state=seed, **options)
            copies, onsets = augmenter.augment(decoded, y)
            return features.transform(copies), onsets

        def load(copy: int) -> Examples:
            key = f"{name}-{copy}"
            if key not in self._loaded:
                path = self.cache / ("causal" if self.causal else "tcn") / "features" / key
                self._loaded[key] = cached(path, lambda: compute(copy))
            return self._loaded[key]

        return together(*map(load, range(1, n_copies + 1) if n_copies else [0]))
