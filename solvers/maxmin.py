"""The solver `maxmin`."""

import numpy as np

from nogood.buffers import fields_of, record
from nogood.driver import Run
from nogood.kernels.fuzzy import maxmin_state, sweeps
from nogood.kernels.fuzzy.maxmin import advance
from nogood.kernels.fuzzy.maxmin_state import FEW, State
from nogood.kernels.jit import DONE
from nogood.problems.fuzzy import MOST_IN_SCOPE, FuzzyCSP
from nogood.result import Answer
from nogood.solvers.fuzzy import answer_from, grow_trace
from nogood.solvers.starts import Start
from nogood.solvers.sweeps import sweep

WARM_UP = 0.1  # breakout's checks, per variable and entry of a table


def maxmin(problem: FuzzyCSP, run: Run, *, start: Start = None, trace: bool = False) -> Answer:
    """Exact search on bitsets under a rising threshold, for any fuzzy problem.

    Our own design. A short threshold breakout finds a first bound; then one depth-first search,
    with arc consistency and weighted variables, raises it until nothing can beat it. Stopped
    early, it returns its best assignment as feasible.

    Args:
        start: A value for every variable, from which breakout sets out; by default random ones.
        trace: Record each rise in the best Cmin against the checks made.
    """
    checks = int(WARM_UP * problem.n * len(problem.degrees))
    warm = sweep(problem, run, sweeps.THRESHOLD_BREAKOUT, checks, 1.0, start, trace)
    counters = record(maxmin_state.Counters, checks=warm.counters.checks)
    try:
        state = _allocate(problem, run, warm, counters)
    except MemoryError:
        return answer_from(problem, warm.best, fields_of(counters), stop="memory_limit")
    state, signal = run.drive(advance, state, grow_trace)
    return answer_from(problem, state.best, fields_of(counters), proved=signal == DONE)


def _allocate(
    problem: FuzzyCSP, run: Run, warm: sweeps.State, counters: maxmin_state.Counters
) -> State:
    """Make room for the worst case, in which no two domains share a word."""
    sizes = np.diff(problem.domain_offsets).astype(np.int64)
    words, literals = (sizes + 63) // 64, len(problem.owner)
    firsts = problem.scope_offsets[:-1][np.diff(problem.scope_offsets) == 2]
    xs, ys = problem.scopes[firsts], problem.scopes[firsts + 1]
    warm.at.values[:] = warm.best.values
    return State(
        problem=warm.problem,
        counters=counters,
        now=record(maxmin_state.Progress),
        at=warm.at,
        best=warm.best,
        variables=run.zeros(problem.n, maxmin_state.Variable),
        words=run.zeros(words.sum(), maxmin_state.Word),
        arcs=run.zeros((words[xs] + words[ys]).sum(), np.int32),
        masks=run.full(sizes[xs] @ words[ys] + sizes[ys] @ words[xs], -1, np.int64),
        arc_of=run.zeros(len(problem.scopes), np.int32),
        next_degree=run.zeros(len(warm.at.tuples), np.float64),
        path=run.zeros(literals + 1, maxmin_state.Branch),
        trail=run.zeros(literals + 1, maxmin_state.Change),
        queue=run.zeros((FEW + 1) * problem.n, np.int32),
        queued=run.zeros(FEW + 1, np.int64),
        digits=run.zeros(MOST_IN_SCOPE, np.int32),
    )
