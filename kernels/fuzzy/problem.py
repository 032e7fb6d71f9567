"""A fuzzy CSP as its kernels see it, a full assignment to it, and the best Cmin so far.

Degrees stay the user's own floats. Kernels compare them, which is exact. In this package n counts
variables and r constraints, and a check is one read of a table while evaluating values.
"""

from typing import NamedTuple

from nogood.kernels.arrays import Float, Floats, Int, Ints, Long, Longs, Record, Table, copy, row
from nogood.kernels.jit import helper

NO_CMIN = -1.0  # below every degree


class Incidence(Record):
    """One variable's place in one constraint."""

    constraint: Int
    stride: Int  # between its values in the table


class Arrays(NamedTuple):
    domain_offsets: Ints  # variable i has the literals from [i] up to [i + 1]
    scope_offsets: Longs  # per constraint: its variables
    scopes: Ints
    strides: Ints  # beside `scopes`
    table_offsets: Longs  # per constraint: its degrees, row-major
    degrees: Floats
    incidence_offsets: Longs  # per variable: its constraints, rising
    incidences: Table[Incidence]


class Assignment(NamedTuple):
    values: Ints  # n
    tuples: Longs  # r: where in `degrees` the constraint's current tuple is


class Point(Record):
    checks: Long
    cmin: Float


class Standing(Record):
    cmin: Float
    traces: Long
    points: Long  # the used length of `trace`


class Best(NamedTuple):
    now: Standing
    values: Ints  # n
    trace: Table[Point]


@helper
def domain_size(p: Arrays, x: int) -> int:
    size: int = p.domain_offsets[x + 1] - p.domain_offsets[x]
    return size


@helper
def locate(p: Arrays, at: Assignment) -> None:
    """Find every constraint's current tuple."""
    for c in range(len(at.tuples)):
        at.tuples[c] = p.table_offsets[c]
        for place in range(p.scope_offsets[c], p.scope_offsets[c + 1]):
            at.tuples[c] += at.values[p.scopes[place]] * p.strides[place]


@helper
def assign(p: Arrays, at: Assignment, x: int, value: int) -> None:
    step, at.values[x] = value - at.values[x], value
    for incidence in row(p.incidence_offsets, p.incidences, x):
        at.tuples[incidence.constraint] += step * incidence.stride


@helper
def cmin_of(p: Arrays, at: Assignment) -> float:
    cmin = 1.0
    for current in at.tuples:
        cmin = min(cmin, p.degrees[current])
    return cmin


@helper
def is_trace_full(best: Best) -> bool:
    return best.now.traces != 0 and best.now.points == len(best.trace)


@helper
def note_rise(best: Best, cmin: float, checks: int) -> None:
    """Take a higher Cmin. The trace must not be full."""
    best.now.cmin = cmin
    if best.now.traces:
        point = best.trace[best.now.points]
        point.checks, point.cmin = checks, cmin
        best.now.points += 1


@helper
def keep_if_better(best: Best, values: Ints, cmin: float, checks: int) -> bool:
    if cmin <= best.now.cmin:
        return False
    note_rise(best, cmin, checks)
    copy(values, best.values)
    return True
