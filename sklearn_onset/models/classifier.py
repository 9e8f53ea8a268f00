"""The base of models whose activation is the probability of an event in each frame."""

from typing import Any

import numpy as np
from sklearn.base import ClassifierMixin
from sklearn.utils import Tags
from sklearn.utils.multiclass import check_classification_targets, type_of_target

from sklearn_onset.core.frames import object_array
from sklearn_onset.core.types import FloatArray, ObjectArray
from sklearn_onset.core.validation import holds_frames
from sklearn_onset.models.base import TraceModel


class FrameClassifier(ClassifierMixin, TraceModel):
    """A binary classifier of frames. The mean of the activation's columns is the probability."""

    _allows_unknown = False  # whether its loss leaves out the frames whose target is -1

    def predict_proba(self, X: Any) -> Any:
        """Return the probabilities ``(n_frames, 2)``; for ``Frames``, one array per recording."""
        activation = self.transform(X)
        if holds_frames(activation):
            return object_array(_both_classes(frames.values) for frames in activation[:, 0])
        return _both_classes(np.asarray(activation))

    def predict(self, X: Any) -> Any:
        """Return the class of each frame; for ``Frames``, one array of 0 and 1 per recording."""
        probabilities = self.predict_proba(X)
        if holds_frames(X):
            return object_array(self.classes_[p.argmax(axis=1)] for p in probabilities)
        return self.classes_[probabilities.argmax(axis=1)]

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """Return the correlation of activation and target, or for a plain sequence the accuracy."""
        if holds_frames(X):
            return self._correlation(X, y, sample_weight)
        return super().score(X, y, sample_weight)

    def _training_data(
        self, X: Any, y: Any, *, reset: bool
    ) -> tuple[ObjectArray, list[FloatArray]]:
        self.classes_ = np.array([0, 1])
        table, targets = super()._training_data(X, y, reset=reset)
        known = (t[t != -1] for t in targets) if self._allows_unknown else targets
        if any(((target < 0) | (target > 1)).any() for target in known):
            raise ValueError("The frame targets of a classifier must lie between 0 and 1.")
        # A trained network can still learn from frames that are all 0, as of songs without singing.
        is_adapting = getattr(self, "initial_weights", None) is not None and holds_frames(list(y))
        if not is_adapting and not any(target.max() > 0 for target in targets):
            raise ValueError("y has no onsets, so there is nothing to learn. Annotate some.")
        return table, targets

    def _plain_target(self, y: Any) -> FloatArray:
        check_classification_targets(y)
        if (kind := type_of_target(y, input_name="y")) != "binary":
            raise ValueError(f"Only binary classification is supported, but y is {kind}.")
        self.classes_, indices = np.unique(y, return_inverse=True)
        if len(self.classes_) < 2:
            raise ValueError("y has only one class, so there is nothing to learn.")
        return indices.astype(np.float32)[:, None]

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        return tags


def _both_classes(activation: FloatArray) -> FloatArray:
    positive = activation.mean(axis=1, dtype=float).clip(0, 1)
    return np.column_stack([1 - positive, positive])
