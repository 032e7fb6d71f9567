"""CaDiCaL, through python-sat, on the values of finite domains."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nogood.driver import Run
from nogood.problems.variables import FiniteDomainProblem
from nogood.ragged import lengths_of, rows_of

CONFLICTS_PER_CALL = 2000  # CaDiCaL cannot be interrupted, but it can be resumed
CLAUSES_PER_CALL = 50_000


def booleans_of(problem: FiniteDomainProblem) -> NDArray[np.int64]:
    """Give the DIMACS literal that stands for each value of each variable."""
    firsts = problem.domain_offsets[:-1][lengths_of(problem.domain_offsets) == 2]
    signs = np.ones(len(problem.owner), np.int64)
    signs[firsts] = -1
    is_new = np.ones(len(problem.owner), np.int64)
    is_new[firsts + 1] = 0
    return signs * np.cumsum(is_new)


@contextlib.contextmanager
def sat_solver(run: Run) -> Iterator[Any]:
    from pysat.solvers import Cadical195

    with Cadical195() as sat:
        sat.configure({"seed": run.seed % 2_000_000_000})
        try:
            yield sat
        except Exception as error:
            if "keyboard interrupt" in str(error):  # python-sat's own way to say so
                raise KeyboardInterrupt from None
            raise


def add_clauses(sat: Any, run: Run, offsets: NDArray[Any], literals: NDArray[Any]) -> None:
    """Add ragged rows as clauses. At a limit it stops short, and then `decide` gives None."""
    for first in range(0, len(offsets) - 1, CLAUSES_PER_CALL):
        if run.expired():
            return
        part = offsets[first : first + CLAUSES_PER_CALL + 1]
        for clause in rows_of(part - part[0], literals[part[0] : part[-1]].tolist()):
            sat.add_clause(clause)


def decide(sat: Any, run: Run, assumptions: Sequence[int] = ()) -> bool | None:
    """Tell whether the clauses can be satisfied; None when a limit strikes first."""
    verdict: bool | None = None
    while verdict is None and not run.expired():
        sat.conf_budget(CONFLICTS_PER_CALL)
        verdict = sat.solve_limited(assumptions)
    return verdict


def values_in(sat: Any, problem: FiniteDomainProblem, booleans: NDArray[np.int64]) -> NDArray[Any]:
    """Give for each variable the index of its first value that is true in the model."""
    model = np.array(sat.get_model(), np.int64)
    is_set = np.zeros(len(booleans) + 1, bool)
    is_set[model[(model > 0) & (model <= len(booleans))]] = True
    true = np.flatnonzero(is_set[np.abs(booleans)] == (booleans > 0))
    firsts = problem.domain_offsets[:-1]
    indices: NDArray[Any] = true[np.searchsorted(true, firsts)] - firsts
    return indices


def effort(sat: Any) -> dict[str, float]:
    return {key: sat.accum_stats()[key] for key in ("conflicts", "decisions", "propagations")}
