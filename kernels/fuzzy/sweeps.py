"""Two local searches that sweep the variables and raise weights where they are stuck.

Fuzzy GENET (after Wong and Leung, 1998) weighs tuples. Threshold breakout weighs the constraints
that are no better than the best Cmin so far.
"""

from typing import NamedTuple

from nogood.kernels.arrays import Float, Ints, Long, Longs, Record, row, span
from nogood.kernels.fuzzy.problem import (
    Arrays,
    Assignment,
    Best,
    assign,
    cmin_of,
    domain_size,
    is_trace_full,
    keep_if_better,
    locate,
)
from nogood.kernels.jit import DONE, FULL, GAVE_UP, PAUSED, helper, scalar_kernel
from nogood.kernels.random import Stream, cheapest, shuffle

THRESHOLD_BREAKOUT, GENET_WORST, GENET_ALL = range(3)
FULL_PENALTY = 1_000_000  # for degree 0; penalties are whole millionths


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
    costs: Longs  # per value of the variable being visited


@scalar_kernel
def advance(s: State, budget: int) -> int:
    """Sweep until the best Cmin reaches the target or the checks run out."""
    now, is_genet = s.now, s.settings.method != THRESHOLD_BREAKOUT
    now.work = 0
    while now.work < budget:
        if is_trace_full(s.best):
            return FULL
        if s.best.now.cmin < 0:
            locate(s.problem, s.at)
            keep_if_better(s.best, s.at.values, cmin_of(s.problem, s.at), 0)
        elif s.best.now.cmin >= s.settings.target:
            return DONE
        elif now.loaded < len(s.weights):
            load_weights(s, min(now.loaded + budget, len(s.weights)))
        elif now.visited == len(s.order):
            end_sweep(s)
        elif s.counters.checks >= s.settings.max_checks:
            return GAVE_UP
        else:
            if now.visited == 0:
                shuffle(s.stream, s.order)
            x = s.order[now.visited]
            move(s, x, least_penalized(s, x) if is_genet else least_violating(s, x))
    return PAUSED


@helper
def penalty(degree: float) -> int:
    """Give 1 - degree in millionths. Only degree 1 goes free."""
    return max(int((1 - degree) * FULL_PENALTY + 0.5), int(degree < 1))


@helper
def load_weights(s: State, end: int) -> None:
    for index in range(s.now.loaded, end):
        is_genet = s.settings.method != THRESHOLD_BREAKOUT
        s.weights[index] = penalty(s.problem.degrees[index]) if is_genet else 1
    s.now.work += end - s.now.loaded
    s.now.loaded = end


@helper
def move(s: State, x: int, value: int) -> None:
    s.now.visited += 1
    s.now.work += 1 + s.problem.incidence_offsets[x + 1] - s.problem.incidence_offsets[x]
    if value != s.at.values[x]:
        assign(s.problem, s.at, x, value)
        s.now.has_moved = True
        s.counters.moves += 1


@helper
def begin_visit(s: State, x: int) -> None:
    """Zero the costs, and count the checks that will fill them."""
    p, size = s.problem, domain_size(s.problem, x)
    for value in range(size):
        s.costs[value] = 0
    checks = size * (p.incidence_offsets[x + 1] - p.incidence_offsets[x])
    s.counters.checks += checks
    s.now.work += size + checks


@helper
def least_penalized(s: State, x: int) -> int:
    """Give GENET's choice: the present value if it ties for the least, else a random one."""
    p, present = s.problem, int(s.at.values[x])
    costs = span(s.costs, 0, domain_size(p, x))
    begin_visit(s, x)
    for incidence in row(p.incidence_offsets, p.incidences, x):
        stride = incidence.stride
        first = s.at.tuples[incidence.constraint] - present * stride
        for value in range(len(costs)):
            costs[value] += s.weights[first + value * stride]
    value = cheapest(costs, s.stream.key, ~s.counters.checks)
    return value if costs[value] < costs[present] else present


@helper
def least_violating(s: State, x: int) -> int:
    """Give breakout's choice: the first value of least violated weight, if that is a gain."""
    p, present, threshold = s.problem, int(s.at.values[x]), s.best.now.cmin
    incidences, violated = row(p.incidence_offsets, p.incidences, x), 0
    for incidence in incidences:
        violated += p.degrees[s.at.tuples[incidence.constraint]] <= threshold
    if not violated:
        return present
    costs = span(s.costs, 0, domain_size(p, x))
    begin_visit(s, x)
    for incidence in incidences:
        stride, weight = incidence.stride, s.weights[incidence.constraint]
        first = s.at.tuples[incidence.constraint] - present * stride
        for value in range(len(costs)):
            costs[value] += weight * (p.degrees[first + value * stride] <= threshold)
    chosen = present
    for value in range(len(costs)):
        if costs[value] < costs[chosen]:
            chosen = value
    return chosen


@helper
def end_sweep(s: State) -> None:
    rose = keep_if_better(s.best, s.at.values, cmin_of(s.problem, s.at), s.counters.checks)
    if rose and s.settings.method == THRESHOLD_BREAKOUT:
        s.now.loaded = 0  # which resets the weights
    elif not s.now.has_moved:
        break_out(s)
    s.counters.sweeps += 1
    s.now.visited = s.now.has_moved = 0
    s.now.work += len(s.at.tuples)


@helper
def break_out(s: State) -> None:
    for c, current in enumerate(s.at.tuples):
        degree = s.problem.degrees[current]
        if s.settings.method == THRESHOLD_BREAKOUT:
            s.weights[c] += degree <= s.best.now.cmin
        elif s.settings.method == GENET_ALL or degree <= s.best.now.cmin:
            s.weights[current] += penalty(degree)
    s.counters.breakouts += 1
