"""Threshold breakout. It weighs constraints, and one no better than the best Cmin is violated.

Violations are counted as they come and go, so a sweep reads only the tables around them.
"""

from nogood.kernels.arrays import row, span
from nogood.kernels.fuzzy.problem import domain_size
from nogood.kernels.fuzzy.sweeps.state import State, begin_visit
from nogood.kernels.jit import helper


@helper
def reset(s: State, c: int) -> None:
    """Give a constraint its first weight, and count it if it is violated."""
    s.weights[c] = 1
    if s.problem.degrees[s.at.tuples[c]] <= s.best.now.cmin:
        count_violation(s, c, 1)


@helper
def count_violation(s: State, c: int, step: int) -> None:
    s.now.violated += step
    for x in row(s.problem.scope_offsets, s.problem.scopes, c):
        s.troubles[x] += step


@helper
def least_violating(s: State, x: int) -> int:
    """Give the first value of least violated weight, if that is a gain."""
    p, present, threshold = s.problem, int(s.at.values[x]), s.best.now.cmin
    if not s.troubles[x]:
        return present
    costs = span(s.costs, 0, domain_size(p, x))
    begin_visit(s, x)
    for incidence in row(p.incidence_offsets, p.incidences, x):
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
def count_move(s: State, x: int, value: int) -> None:
    """Count the violations that a move is about to end or begin."""
    p, step, threshold = s.problem, value - s.at.values[x], s.best.now.cmin
    for incidence in row(p.incidence_offsets, p.incidences, x):
        current = s.at.tuples[incidence.constraint]
        will_be = p.degrees[current + step * incidence.stride] <= threshold
        if will_be != (p.degrees[current] <= threshold):
            count_violation(s, incidence.constraint, 1 if will_be else -1)


@helper
def break_out(s: State) -> None:
    """Raise each violated constraint's weight, on the turn of its first variable."""
    p = s.problem
    for x in range(len(s.troubles)):
        if s.troubles[x]:
            for incidence in row(p.incidence_offsets, p.incidences, x):
                c = incidence.constraint
                if p.degrees[s.at.tuples[c]] <= s.best.now.cmin:
                    s.weights[c] += p.scopes[p.scope_offsets[c]] == x
