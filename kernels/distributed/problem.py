"""A CSP as its kernels see it."""

from typing import NamedTuple

from nogood.kernels.arrays import Ints, Longs


class Arrays(NamedTuple):
    """A literal is one value of one variable. Literals are numbered variable by variable."""

    domain_offsets: Ints  # variable i has the literals from [i] up to [i + 1]
    owner: Ints  # per literal: its variable
    nogood_offsets: Longs
    nogood_literals: Ints  # rising within a nogood, and at most one per variable
