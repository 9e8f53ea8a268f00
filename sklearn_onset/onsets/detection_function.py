"""The bases of detection functions, which go from a recording to an activation without labels."""

from abc import abstractmethod
from typing import ClassVar

from sklearn_onset.core.audio import Audio
from sklearn_onset.core.frames import Frames
from sklearn_onset.core.parameters import NONE, Rule, instance_of
from sklearn_onset.core.types import FloatArray
from sklearn_onset.features.auditory import AuditoryTransformer
from sklearn_onset.features.base import AudioTransformer


class DetectionFunction(AudioTransformer):
    """Gives one cell of one column per recording."""

    @abstractmethod
    def _curve(self, audio: Audio) -> FloatArray:
        """One value per frame."""

    def _analyse(self, audio: Audio) -> list[Frames]:
        return [Frames(self._curve(audio), self.frame_rate, audio.duration)]


class AuditoryFunction(DetectionFunction):
    """A detection function of the auditory model."""

    _rules: ClassVar[dict[str, Rule]] = {"auditory": instance_of(AuditoryTransformer) | NONE}
    auditory: AuditoryTransformer | None

    def _ear(self) -> AuditoryTransformer:
        return self._part(self.auditory or AuditoryTransformer())
