"""The bases of stages that learn nothing."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Self, TypeVar

from sklearn.base import TransformerMixin, clone
from sklearn.utils import Tags
from sklearn.utils.parallel import Parallel, delayed

from sklearn_onset.core.audio import Audio, Recording
from sklearn_onset.core.base import Estimator
from sklearn_onset.core.frames import Frames, frames_table
from sklearn_onset.core.parameters import Rule, number
from sklearn_onset.core.threads import single_blas_thread
from sklearn_onset.core.types import ObjectArray
from sklearn_onset.core.validation import check_recordings
from sklearn_onset.io.audio import load_audio

FRAME_RATE = number(above=0, at_most=10_000)

Stage = TypeVar("Stage", bound="AudioTransformer")


class StatelessTransformer(TransformerMixin, Estimator):
    """A transformer that works without ``fit``."""

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the parameters. There is nothing to learn, so ``X`` and ``y`` are not read."""
        self._check_parameters()
        return self

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.requires_fit = False
        tags.input_tags.two_d_array = False
        return tags


class AudioTransformer(StatelessTransformer, ABC):
    """A stage from recordings to ``Frames``, which holds one recording per job in memory."""

    _rules: ClassVar[dict[str, Rule]] = {"frame_rate": FRAME_RATE}
    frame_rate: float
    n_jobs: int | None

    @abstractmethod
    def _analyse(self, audio: Audio) -> list[Frames]:
        """Compute the cells of one recording."""

    def transform(self, X: Any) -> ObjectArray:
        """Compute the features of each recording.

        Parameters
        ----------
        X : sequence of n_recordings paths, (samples, sample_rate) pairs or Audio

        Returns
        -------
        ndarray of Frames, of shape (n_recordings, k)
        """
        self._check_parameters()
        # Decoders, FFTs and BLAS release the GIL, and threads need no copy of the result.
        parallel = Parallel(self.n_jobs, prefer="threads")
        return frames_table(parallel(map(delayed(self._load_and_analyse), check_recordings(X))))

    def _part(self, stage: Stage) -> Stage:
        """A checked copy of a stage that this one builds on, at this one's frame rate."""
        return clone(stage).set_params(frame_rate=self.frame_rate).fit(None)

    def _load_and_analyse(self, recording: Recording) -> list[Frames]:
        with single_blas_thread():
            return self._analyse(load_audio(recording))
