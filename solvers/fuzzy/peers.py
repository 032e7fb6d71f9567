"""The peer `cadical` for fuzzy problems."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from nogood.driver import Run
from nogood.kernels.fuzzy.problem import NO_CMIN
from nogood.problems.fuzzy import FuzzyCSP
from nogood.ragged import lengths_of, select
from nogood.registry import needs
from nogood.result import Answer
from nogood.solvers.backends.cadical import (
    CLAUSES_PER_CALL,
    add_clauses,
    booleans_of,
    decide,
    effort,
    sat_solver,
    values_in,
)


@needs("pysat.solvers", "peers")
def cadical(problem: FuzzyCSP, run: Run, *, trace: bool = False) -> Answer:
    """The SAT solver CaDiCaL 1.9.5 under a rising threshold, as a peer to compare with.

    Biere and others, "CaDiCaL 2.0" (2024), through python-sat. After each model, one incremental
    solver gets a clause against every tuple that is no better than that model's Cmin.

    Args:
        trace: Record each rise in the best Cmin against the conflicts so far.
    """
    booleans, best, cmin = booleans_of(problem), None, NO_CMIN
    rises: dict[str, list[float]] = {"conflicts": [], "cmin": []}
    with sat_solver(run) as sat:
        add_clauses(sat, run, problem.domain_offsets, booleans)
        while cmin < 1 and decide(sat, run):
            best = values_in(sat, problem, booleans)
            forbidden, cmin = cmin, float(problem._degrees_at(best).min(initial=1))
            rises["conflicts"].append(effort(sat)["conflicts"])
            rises["cmin"].append(cmin)
            tuples = np.flatnonzero((problem.degrees > forbidden) & (problem.degrees <= cmin))
            for first in range(0, len(tuples), CLAUSES_PER_CALL):
                if cmin < 1 and not run.expired():
                    offsets, literals = _literals_of(problem, tuples[first:][:CLAUSES_PER_CALL])
                    add_clauses(sat, run, offsets, -booleans[literals])
        counters = effort(sat) | {"solutions": len(rises["cmin"])}
    if best is None:
        return Answer("unknown", counters=counters)
    return Answer(
        "feasible" if run.stop else "optimal",
        problem.decode(best),
        counters,
        trace=rises if trace else None,
    )


def _literals_of(problem: FuzzyCSP, tuples: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Give the values of some tuples, which are places in `degrees`, as ragged rows."""
    constraints = np.searchsorted(problem.table_offsets, tuples, side="right") - 1
    offsets, places = select(problem.scope_offsets, constraints)
    starts = problem.domain_offsets[problem.scopes[places]]
    sizes = problem.domain_offsets[problem.scopes[places] + 1] - starts
    within = np.repeat(tuples - problem.table_offsets[constraints], lengths_of(offsets))
    return offsets, starts + within // problem.strides[places] % sizes
