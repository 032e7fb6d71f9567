"""The solver `threshold-breakout`."""

from typing import Annotated

from nogood.driver import Run
from nogood.kernels.fuzzy.sweeps import THRESHOLD_BREAKOUT
from nogood.parameters import Count, Range
from nogood.problems.fuzzy import FuzzyCSP
from nogood.result import Answer
from nogood.solvers.starts import Start
from nogood.solvers.sweeps import answer_of, sweep


def threshold_breakout(
    problem: FuzzyCSP,
    run: Run,
    *,
    max_checks: Count = 10_000_000,
    target: Annotated[float, Range(0, 1)] = 1.0,
    start: Start = None,
    trace: bool = False,
) -> Answer:
    """Breakout on the crisp problem of beating the best Cmin so far.

    Our adaptation of Morris, "The Breakout Method for Escaping from Local Minima" (1993). It
    cannot tell when it has found the optimum.

    Args:
        max_checks: The run is cut off once it has made this many checks.
        target: Stop at this Cmin.
        start: A value for every variable; by default random ones.
        trace: Record each rise in the best Cmin against the checks made.
    """
    state = sweep(problem, run, THRESHOLD_BREAKOUT, max_checks, target, start, trace)
    return answer_of(problem, state)
