"""The state of a run of GENET or of threshold breakout."""

from typing import NamedTuple

from nogood.kernels.arrays import Float, Ints, Long, Longs, Record, span
from nogood.kernels.fuzzy.problem import Arrays, Assignment, Best, domain_size
from nogood.kernels.jit import helper
from nogood.kernels.random import Stream

THRESHOLD_BREAKOUT, GENET_WORST, GENET_ALL = range(3)


class Settings(Record):
    method: Long
    target: Float
    max_checks: Long


class Counters(Record):
    checks: Long
    moves: Long
    sweeps: Long
    breakouts: Long  # sweeps that ended in raising weights


class Progress(Record):
    work: Long  # spent in this call
    loaded: Long  # weights that have their first value
    violated: Long  # constraints, for breakout
    visited: Long  # variables, in this sweep
    has_moved: Long  # whether one of them did


class State(NamedTuple):
    problem: Arrays
    settings: Settings
    counters: Counters
    now: Progress
    stream: Stream
    at: Assignment
    best: Best
    order: Ints  # n: of this sweep
    weights: Longs  # per tuple for GENET, and else per constraint
    troubles: Ints  # n, for breakout: how many of its constraints are violated
    costs: Longs  # per value of the variable being visited


@helper
def begin_visit(s: State, x: int) -> None:
    """Zero the costs, and count the checks that will fill them."""
    p, size = s.problem, domain_size(s.problem, x)
    span(s.costs, 0, size)[:] = 0
    checks = size * (p.incidence_offsets[x + 1] - p.incidence_offsets[x])
    s.counters.checks += checks
    s.now.work += size + checks
