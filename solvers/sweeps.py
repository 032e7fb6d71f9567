"""Driving the kernel that GENET and threshold breakout share."""

import numpy as np

from nogood.buffers import fields_of, record, stream
from nogood.driver import Run
from nogood.kernels.fuzzy.sweeps import (
    THRESHOLD_BREAKOUT,
    Counters,
    Progress,
    Settings,
    State,
    advance,
)
from nogood.problems.fuzzy import FuzzyCSP
from nogood.result import Answer
from nogood.solvers.fuzzy import UNLIMITED, answer_from, arrays_of, assignment, grow_trace, no_best
from nogood.solvers.starts import Start, start_values


def sweep(
    problem: FuzzyCSP,
    run: Run,
    method: int,
    max_checks: int,
    target: float,
    start: Start,
    trace: bool,
) -> State:
    arrays = arrays_of(problem, run)
    at = assignment(arrays, run, start_values(problem, run.seed, start))
    weighed = at.tuples if method == THRESHOLD_BREAKOUT else problem.degrees
    state = State(
        problem=arrays,
        settings=record(
            Settings, method=method, target=target, max_checks=min(max_checks, UNLIMITED)
        ),
        counters=record(Counters),
        now=record(Progress),
        stream=stream(run.seed, "ties"),
        at=at,
        best=no_best(run, run.zeros(problem.n, np.int32), trace),
        order=np.arange(problem.n, dtype=np.int32),
        weights=run.zeros(len(weighed), np.int64),
        costs=run.zeros(np.diff(problem.domain_offsets).max(initial=0), np.int64),
    )
    return run.drive(advance, state, grow_trace)[0]


def answer_of(problem: FuzzyCSP, s: State) -> Answer:
    stop = None
    if s.best.now.cmin < s.settings.target:
        stop = "budget"  # unless a limit of the run struck, which takes precedence
    elif s.best.now.cmin < 1:
        stop = "target"
    return answer_from(problem, s.best, fields_of(s.counters), stop=stop)
