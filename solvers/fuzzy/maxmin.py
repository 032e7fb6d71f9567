"""The solver `maxmin`."""

import numpy as np

from nogood.buffers import fields_of, record
from nogood.driver import Run
from nogood.kernels.arrays import Ints
from nogood.kernels.fuzzy.maxmin.search import advance
from nogood.kernels.fuzzy.maxmin.state import (
    Branch,
    Change,
    Counters,
    Progress,
    State,
    Variable,
    Word,
)
from nogood.kernels.jit import DONE
from nogood.problems.fuzzy import MOST_IN_SCOPE, FuzzyCSP
from nogood.ragged import lengths_of
from nogood.result import Answer
from nogood.solvers.fuzzy import answer_from, arrays_of, assignment, grow_trace, no_best
from nogood.solvers.starts import Start, start_values


def maxmin(problem: FuzzyCSP, run: Run, *, start: Start = None, trace: bool = False) -> Answer:
    """Exact search on bitsets under a rising threshold, for any fuzzy problem.

    Our own design: one depth-first search, with arc consistency and weighted variables, in which
    each solution raises the Cmin to beat. Stopped early, it returns its best as feasible.

    Args:
        start: A value for every variable, as the first assignment to beat; by default random ones.
        trace: Record each rise in the best Cmin against the checks made.
    """
    state = _allocate(problem, run, start_values(problem, run.seed, start), trace)
    state, signal = run.drive(advance, state, grow_trace)
    return answer_from(problem, state.best, fields_of(state.counters), proved=signal == DONE)


def _allocate(problem: FuzzyCSP, run: Run, values: Ints, trace: bool) -> State:
    """Make room for the worst case, in which no two domains share a word."""
    sizes = lengths_of(problem.domain_offsets).astype(np.int64)
    words, literals = (sizes + 63) // 64, len(problem.owner)
    firsts = problem.scope_offsets[:-1][lengths_of(problem.scope_offsets) == 2]
    xs, ys = problem.scopes[firsts], problem.scopes[firsts + 1]
    arrays = arrays_of(problem, run)
    return State(
        problem=arrays,
        counters=record(Counters),
        now=record(Progress),
        at=assignment(arrays, run, values),
        best=no_best(run, run.zeros(problem.n, np.int32), trace),
        variables=run.zeros(problem.n, Variable),
        words=run.zeros(words.sum(), Word),
        arcs=run.zeros((words[xs] + words[ys]).sum(), np.int32),
        masks=run.full(sizes[xs] @ words[ys] + sizes[ys] @ words[xs], -1, np.int64),
        arc_of=run.zeros(len(problem.scopes), np.int32),
        next_degree=run.zeros(len(problem.scope_offsets) - 1, np.float64),
        path=run.zeros(literals + 1, Branch),
        trail=run.zeros(literals + 1, Change),
        queue=run.zeros(words.sum() + 1, np.int32),
        sized=run.zeros(4 * words.sum(), np.int64),
        digits=run.zeros(MOST_IN_SCOPE, np.int32),
    )
