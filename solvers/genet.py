"""The solver `genet`."""

from typing import Annotated, Literal

from nogood.driver import Run
from nogood.kernels.fuzzy.sweeps import GENET_ALL, GENET_WORST
from nogood.parameters import Count, Range
from nogood.problems.fuzzy import FuzzyCSP
from nogood.result import Answer
from nogood.solvers.starts import Start
from nogood.solvers.sweeps import answer_of, sweep


def genet(
    problem: FuzzyCSP,
    run: Run,
    *,
    learn: Literal["worst", "all"] = "worst",
    max_checks: Count = 10_000_000,
    target: Annotated[float, Range(0, 1)] = 1.0,
    start: Start = None,
    trace: bool = False,
) -> Answer:
    """Fuzzy GENET: local search that raises the penalties of the tuples it is stuck on.

    Our reconstruction of Wong and Leung, "Extending GENET to Solve Fuzzy Constraint Satisfaction
    Problems" (1998), as Sudo and Kurihara (2006) sketch it. It cannot tell when it has found
    the optimum.

    Args:
        learn: Which current tuples are penalized at a local minimum: those no better than the
            best Cmin so far, which is our variant, or all.
        max_checks: The run is cut off once it has made this many checks.
        target: Stop at this Cmin.
        start: A value for every variable; by default random ones.
        trace: Record each rise in the best Cmin against the checks made.
    """
    method = GENET_ALL if learn == "all" else GENET_WORST
    return answer_of(problem, sweep(problem, run, method, max_checks, target, start, trace))
