"""A network that shares its weights across the keys of the piano."""

from collections.abc import Sequence

import torch
from torch import nn

from sklearn_onset.core.notes import N_KEYS

BINS_PER_KEY = 3
CONTEXT = 9  # frames heard to either side

# In semitones: the partials of a note, and the notes of which it is a partial.
_PARTIALS = (-24, -19, -12, 0, 12, 19, 24, 28, 31, 34, 36)
_RELATIVES = (-24, -19, -12, -1, 0, 1, 12, 19)


class _Stack(torch.autograd.Function):
    """Put the rows at fixed intervals from each key side by side, with zeros beyond the ends.

    Autograd would allocate a whole gradient for each interval.
    """

    @staticmethod
    def forward(ctx, x: torch.Tensor, intervals: Sequence[int]) -> torch.Tensor:  # type: ignore[no-untyped-def]
        ctx.intervals, ctx.n_rows = intervals, x.shape[2]
        low = -intervals[0]
        padded = nn.functional.pad(x, (0, 0, low, max(N_KEYS + intervals[-1] - x.shape[2], 0)))
        ctx.shape = padded.shape
        return torch.cat([padded[:, :, low + i : low + i + N_KEYS] for i in intervals], dim=3)

    @staticmethod
    def backward(ctx, gradient: torch.Tensor) -> tuple[torch.Tensor, None]:  # type: ignore[no-untyped-def,override]
        total, low = gradient.new_zeros(ctx.shape), -ctx.intervals[0]
        for i, part in zip(ctx.intervals, gradient.chunk(len(ctx.intervals), dim=3), strict=True):
            total[:, :, low + i : low + i + N_KEYS] += part.contiguous()  # strided adds are slow
        return total[:, :, low : low + ctx.n_rows], None


class _Convolution(nn.Conv2d):
    """A convolution on ``(batch, time, keys, channels)``. It is faster than a linear layer."""

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        return super().forward(x.permute(0, 3, 1, 2)).permute(0, 2, 3, 1)


class _TimeBlock(nn.Module):
    def __init__(self, n_channels: int, dilation: int) -> None:
        super().__init__()
        self.dilation = dilation
        self.convolve = _Convolution(n_channels, n_channels, (3, 1), dilation=(dilation, 1))

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        return (self.convolve(x) + x[:, self.dilation : -self.dilation]).relu_()


class KeyNet(nn.Module):
    """Maps ``(batch, time, bins, 1)`` to logits ``(batch, time - 2 * CONTEXT, 3 * 88)``.

    The outputs are onset, sounding and velocity of each key. Bin ``3 k + 2`` must be key ``k``.
    """

    def __init__(self, n_channels: int) -> None:
        super().__init__()
        n_filters = max(n_channels // 2, 1)
        self.front = _Convolution(1, n_filters, (5, 7), stride=(1, BINS_PER_KEY), padding=(0, 1))
        # A dilation changes nothing in a kernel of one point, but selects torch's fast routine.
        self.partials = _Convolution(len(_PARTIALS) * n_filters, n_channels, 1, dilation=2)
        self.register_parameter("keys", nn.Parameter(torch.zeros(N_KEYS * n_channels)))
        self.near = _TimeBlock(n_channels, 1)
        self.relatives = _Convolution(len(_RELATIVES) * n_channels, n_channels, 1, dilation=2)
        self.keyboard = nn.Linear(n_channels, n_channels)
        self.far = nn.Sequential(_TimeBlock(n_channels, 4), _TimeBlock(n_channels, 2))
        self.head = nn.Linear(n_channels, 3)
        self.head.bias.data[:] = torch.tensor([-5.0, -3.0, 0.0])
        self.to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        x = self.front(x - 0.7).relu()
        x = self.partials(_Stack.apply(x, _PARTIALS))
        x = self.near((x + self.get_parameter("keys").view(N_KEYS, -1).to(x.dtype)).relu_())
        shared = self.keyboard(x.mean(dim=2, keepdim=True))
        x = (self.relatives(_Stack.apply(x, _RELATIVES)) + shared + x).relu_()
        return self.head(self.far(x)).transpose(2, 3).flatten(2)
