"""The bases of stages that learn nothing."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Self, TypeVar

from sklearn.base import TransformerMixin, clone
from sklearn.utils import Tags

from sklearn_onset.core.audio import Audio, InBlocks, Recording
from sklearn_onset.core.base import Estimator, takes_recordings
from sklearn_onset.core.frames import Frames, frames_table, join
from sklearn_onset.core.parallel import map_recordings
from sklearn_onset.core.parameters import Rule, number
from sklearn_onset.core.threads import single_blas_thread
from sklearn_onset.core.types import ObjectArray
from sklearn_onset.core.validation import check_frames, check_recordings
from sklearn_onset.io.audio import load_audio
from sklearn_onset.io.blocks import analyse_in_blocks

FRAME_RATE = number(above=0, at_most=10_000)

Stage = TypeVar("Stage", bound="AudioTransformer")


class StatelessTransformer(TransformerMixin, Estimator):
    """A transformer that works without ``fit``."""

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the parameters. There is nothing to learn, so ``X`` and ``y`` are not read."""
        self._check_parameters()
        return self

    def __sklearn_tags__(self) -> Tags:
        tags = takes_recordings(super().__sklearn_tags__())
        tags.requires_fit = False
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
        return frames_table(
            map_recordings(self._load_and_analyse, check_recordings(X), self.n_jobs)
        )

    def _part(self, stage: Stage) -> Stage:
        """A checked copy of a stage that this one builds on, at this one's frame rate."""
        return clone(stage).set_params(frame_rate=self.frame_rate).fit(None)

    def _load_and_analyse(self, recording: Recording) -> list[Frames]:
        with single_blas_thread():
            if isinstance(recording, InBlocks):
                return [analyse_in_blocks(self._one_cell, recording, reach=recording.reach)]
            return self._analyse(load_audio(recording))

    def _one_cell(self, audio: Audio) -> Frames:
        return join(self._analyse(audio))


class FramesTransformer(StatelessTransformer, ABC):
    """A stage from ``Frames`` to ``Frames``."""

    _takes_any_rates: ClassVar[bool] = False
    n_jobs: int | None

    @abstractmethod
    def _convert(self, row: ObjectArray) -> list[Frames]:
        """Compute the cells of one recording from its cells."""

    def transform(self, X: Any) -> ObjectArray:
        """Transform the cells of each recording.

        Parameters
        ----------
        X : ndarray of Frames, of shape (n_recordings, k)

        Returns
        -------
        ndarray of Frames, with one row per recording
        """
        self._check_parameters()
        table = check_frames(X, same_rate=not self._takes_any_rates)
        return frames_table(map_recordings(self._convert, table, self.n_jobs))
