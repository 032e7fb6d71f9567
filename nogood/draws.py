"""Arrays of random numbers from the kernels' generator.

NumPy's generators may change their streams between releases, and a seed must keep its instance.
"""

import numpy as np
from numpy.typing import ArrayLike

from nogood.kernels.arrays import Floats, Ints
from nogood.kernels.random import Stream, fill_below, fill_uniform, shuffle_all


def below_each(stream: Stream, bounds: ArrayLike) -> Ints:
    """Draw one integer in [0, bound) for each bound."""
    limits = np.array(bounds, np.int32)
    drawn = np.empty(len(limits), np.int32)
    fill_below(stream, limits, drawn)
    return drawn


def uniforms(stream: Stream, count: int) -> Floats:
    """Draw floats in [0, 1)."""
    drawn = np.empty(count)
    fill_uniform(stream, drawn)
    return drawn


def permutation(stream: Stream, count: int) -> Ints:
    """Put the numbers below `count` in a random order."""
    items = np.arange(count, dtype=np.int32)
    shuffle_all(stream, items)
    return items
