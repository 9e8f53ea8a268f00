"""From samples of any type and channel layout to one channel of floats."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sklearn_onset.core.types import FloatArray

BLOCK_SIZE = 2**16
MAX_CHANNELS = 256

_SILENT = 1e-4  # a channel 40 dB below the loudest does not count towards the average
_CANCELLED = 0.25  # a plain mix 6 dB below the sign-corrected one has lost the music


def to_float(samples: NDArray[Any]) -> FloatArray:
    """Convert samples to float32, with the full scale of an integer type at ±1."""
    if samples.dtype.kind == "f":
        return samples.astype(np.float32, copy=False)
    bits = 8 * samples.dtype.itemsize
    if samples.dtype.kind == "u":
        return samples.astype(np.float32) / np.float32(2 ** (bits - 1)) - np.float32(1)
    if bits == 64:  # no audio is stored so: these are narrower samples from a Python list
        peak = np.abs(samples).max(initial=0)
        bits = next((width for width in (16, 24, 32) if peak <= 2 ** (width - 1)), 64)
    return np.multiply(samples, 2.0 ** (1 - bits), dtype=np.float32)


def check_samples(samples: FloatArray, name: str) -> FloatArray:
    """Refuse samples that are no numbers."""
    if not np.isfinite(samples).all():
        raise ValueError(f"{name} has NaN or infinite samples. Repair or remove them.")
    return samples


class Downmixer:
    """Averages the channels of consecutive ``(n_samples, n_channels)`` blocks.

    Silent channels do not lower the level, and channels in opposite phase do not cancel. Both
    are judged from all that was heard so far, and a new judgement fades in over one block.
    """

    def __init__(self, name: str) -> None:
        self.name = name
        self._covariance: Any = 0.0
        self._weights: FloatArray | None = None

    def __call__(self, block: FloatArray) -> FloatArray:
        check_samples(block, self.name)
        if block.shape[1] == 1:
            return block[:, 0]
        precise = block.astype(np.float64)
        self._covariance = self._covariance + precise.T @ precise
        previous, weights = self._weights, _mixing_weights(self._covariance)
        mono = block @ weights
        if previous is not None and (weights != previous).any():
            mono += np.linspace(1, 0, len(block), dtype=np.float32) * (block @ (previous - weights))
        self._weights = weights if self._covariance.any() else None
        return mono


def _mixing_weights(covariance: FloatArray) -> FloatArray:
    power = np.diag(covariance)
    signs = np.where(covariance[power.argmax()] < 0, -1.0, 1.0)
    if covariance.sum() >= _CANCELLED * (signs @ covariance @ signs):
        signs[:] = 1
    return (signs / np.count_nonzero(power >= _SILENT * power.max())).astype(np.float32)
