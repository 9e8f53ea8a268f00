"""Functions for compiled kernels, in forms that vectorise."""

import numba
import numpy as np


@numba.njit(inline="always", fastmath=True)
def fast_tanh(x: np.float32) -> np.float32:
    """A minimax rational fit, within 2e-7 of tanh. Unlike libm's, it vectorises."""
    f = np.float32
    x = min(max(x, f(-8)), f(8))
    s = x * x
    top = f(1) + s * (f(0.129249634) + s * (f(2.95026781e-3) + s * f(1.1420595e-5)))
    bottom = f(0.0238124526) + s * (f(2.38563959e-4) + s * f(2.45679855e-7))
    bottom = f(1) + s * (f(0.462581927) + s * bottom)
    return x * top / bottom
