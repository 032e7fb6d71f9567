"""The state of a search by nogood justifications.

Every row reads "sum of weights <= bound", and row 0 is the objective. A level is a set of
unassigned variables. A justification of a level is a vector of thresholds: no assignment of those
variables has all its sums below them. It holds when each threshold exceeds its row's residual.
"""

from typing import NamedTuple

from nogood.kernels.arrays import Floats, Ints, Long, Longs, Record, Table
from nogood.kernels.sets import RowSet

# Sums and bounds stay within ±2^58, so no residual brings INFINITE down to FAR.
INFINITE = 1 << 62  # the threshold of an absent row
FAR = 1 << 61  # its slack

# The steps of the search.
START, CHECK, CHANGE, ASSIGN, TRY, FAIL, REPORT, END = range(8)


class Settings(Record):
    optimizes: Long
    is_fast: Long  # jump, recall earlier solutions, delete dominated justifications, lose least
    is_seeded: Long  # each level starts with every row's least sum
    is_dynamic: Long
    bans: Long
    traces: Long
    multiplier: Long  # of the objective in the last row, if that is a surrogate; else 0


class Counters(Record):
    """Of the current question."""

    justifications: Long
    solutions: Long
    values: Long  # reached for the first time
    work: Long
    work_to_best: Long


class Progress(Record):
    step: Long
    depth: Long  # the number of unassigned variables, less the one that is being tried
    level: Long  # the number of their set
    cursor: Long  # the value that TRY has come to
    bans: Long
    best: Long  # the row of `answers` that is best under the current bounds, or NONE
    answers: Long  # how many were ever kept
    patience: Long  # give up at this much work
    arena_used: Long
    arena_wanted: Long


class Variable(Record):
    first: Long  # its values are these rows of `weights`
    end: Long
    is_open: Long  # whether more values may be had on request
    value: Long
    reached: Long  # how many of its values have been looked at


class Level(Record):
    """A block of the arena, which `store.py` lays out. Justifications stand in order of age."""

    start: Long
    capacity: Long
    count: Long  # deleted ones included
    firm: Long  # so many of the oldest depend on no ban


class State(NamedTuple):
    settings: Settings
    counters: Counters
    now: Progress

    weights: Longs  # [value, row]
    least: Longs  # [variable, row]: its least weight
    seeds: Longs  # [variable, row]: the same if seeded; else 1 if it has a term there, or 0
    variables: Table[Variable]
    order: Ints  # the unassigned variables come first, the most recent last
    vectors: Longs  # [one of the names below, row]
    rates: Floats  # per row, the score of a unit of slack

    levels: Table[Level]
    arena: Longs
    lanes: Longs  # where in the arena the bitsets start that a look-up intersects
    sieve: Longs  # a stretch of their intersection
    sets: RowSet  # in dynamic order, each level's variables as a mask
    mask: Ints
    banned: Ints  # per place in the common list of values

    answers: Ints  # [slot, variable]: the best solutions of recent questions
    sums: Longs  # [slot, row]
    trace: Longs  # [solution, (justifications, cost)]


ASKED = 0  # the bounds of the next question
BOUND = 1  # the current ones, with the objective's tightened
RESIDUAL = 2  # the bounds less the assigned weights
FLOOR = 3  # the sum of the unassigned variables' seeds
PROBE = 4  # the residual with the value that is being tried
SLACK = 5  # the least by which the witnesses so far exceed their probes
LATEST = 6  # the justification last made or found to hold
BANNING = 7  # the minimum over all bans of the justification plus the value's weights
VECTORS = 8
