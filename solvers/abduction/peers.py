"""The exact peers `highs` and `cpsat` for Horn problems."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array

from nogood.driver import Run
from nogood.kernels.abduction.closure import AND, OR
from nogood.problems.horn import HornProblem
from nogood.ragged import lengths_of, owners_of
from nogood.registry import needs
from nogood.result import Answer
from nogood.solvers.abduction.network import Analysis, Mask
from nogood.solvers.backends.cpsat import solve_with_cpsat
from nogood.solvers.backends.highs import solve_with_highs
from nogood.solvers.backends.linear import Model, Outcome

Indices = NDArray[Any]

TRUSTED_RATIO = 100  # of the largest cost to the optimum; beyond it the optimum has too few digits


def highs(problem: HornProblem, run: Run) -> Answer:
    """The integer programming solver HiGHS, as an exact peer to compare with.

    Huangfu and Hall, "Parallelizing the Dual Revised Simplex Method" (2018), through SciPy.
    """
    return _solve(problem, run, solve_with_highs)


@needs("ortools.sat.python.cp_model", "peers")
def cpsat(problem: HornProblem, run: Run) -> Answer:
    """The constraint solver CP-SAT of OR-Tools, as an exact peer to compare with.

    Perron, Didier and Gay, "The CP-SAT-LP Solver" (2023), with `linearization_level=2`.
    """
    return _solve(problem, run, solve_with_cpsat)


def _solve(problem: HornProblem, run: Run, backend: Callable[[Model, Run], Outcome]) -> Answer:
    analysis = Analysis(problem, run)
    if analysis.refutation:
        return analysis.refutation
    model, counters = _model(analysis), Counter[str]()
    best: Mask | None = None
    while True:
        outcome = backend(model, run)
        counters.update(outcome.counters)
        if outcome.values is not None:
            found = analysis.improved(outcome.values[: problem.n] > 0.5)
            if best is None or problem.costs @ found < problem.costs @ best:
                best = found
        if best is None:
            return Answer(outcome.status, counters=dict(counters))
        cost = float(problem.costs @ best)
        if outcome.status != "optimal" or not 0 < cost < model.costs.max() / TRUSTED_RATIO:
            break
        is_too_dear = model.costs > cost
        model.costs[is_too_dear] = model.upper[is_too_dear] = 0
    is_optimal = outcome.status == "optimal"
    return Answer(
        "optimal" if is_optimal else "feasible",
        problem.decode(np.flatnonzero(best)),
        dict(counters),
        details={"bound": cost if is_optimal else min(max(outcome.bound or 0.0, 0.0), cost)},
    )


class _Builder:
    """Gathers variables from 0 up to a bound, and rows of the form `sum of terms >= bound`."""

    def __init__(self) -> None:
        self.upper, self.row_lower = np.zeros(0), np.zeros(0)
        self.entries: list[tuple[Indices, ...]] = []

    def variables(self, where: Mask, upper: Any = 1) -> Indices:
        """Add one for each true entry. Give their numbers, which mean nothing at the others."""
        first = len(self.upper)
        self.upper = np.append(self.upper, np.broadcast_to(upper, len(where))[where])
        return first - 1 + np.cumsum(where)

    def rows(self, where: Mask, lower: Any = 0) -> Indices:
        """Like `variables`."""
        first = len(self.row_lower)
        self.row_lower = np.append(self.row_lower, np.broadcast_to(lower, len(where))[where])
        return first - 1 + np.cumsum(where)

    def terms(self, where: Mask, rows: Indices, *terms: tuple[Any, Indices]) -> None:
        """For each true entry, add to its row each term: a factor times a variable."""
        for factor, columns in terms:
            factors = np.broadcast_to(factor, len(where))[where]
            self.entries.append((factors, rows[where], columns[where]))

    def model(self, costs: NDArray[np.float64]) -> Model:
        """Finish, with costs for the first variables."""
        factors, rows, columns = map(np.concatenate, zip(*self.entries, strict=True))
        height, width = len(self.row_lower), len(self.upper)
        matrix = coo_array((factors.astype(np.float64), (rows, columns)), (height, width)).tocsr()
        costs = np.pad(costs, (0, width - len(costs)))
        unbounded = np.full(height, np.inf)
        return Model(costs, matrix, self.row_lower, unbounded, np.zeros(width), self.upper)


def _model(analysis: Analysis) -> Model:
    """Give each node a Boolean. Beneath the goals it is true only if the node is derived, and
    beneath the inconsistent sets it is true if the node is derived."""
    net, builder = analysis.network, _Builder()
    nodes, parent, child = np.arange(len(net.kinds)), owners_of(net.child_offsets), net.children
    is_and, is_or = net.kinds == AND, net.kinds == OR
    for_goals, for_sets = analysis.for_goals, analysis.for_sets
    is_set = (nodes >= net.size) & (nodes < analysis.root)
    builder.variables(nodes >= 0, (for_goals | for_sets) & ~is_set)

    edges = (for_goals & is_and)[parent]
    builder.terms(edges, builder.rows(edges), (1, child), (-1, parent))
    reason = _forbid_circles(analysis, builder)
    rows = builder.rows(for_goals & is_or)
    builder.terms(for_goals & is_or, rows, (-1, nodes))
    builder.terms((for_goals & is_or)[parent], rows[parent], (1, reason))

    edges = (for_sets & is_or)[parent]
    builder.terms(edges, builder.rows(edges), (1, parent), (-1, child))
    rows = builder.rows(for_sets & is_and, 1 - lengths_of(net.child_offsets))
    builder.terms(for_sets & is_and, rows, (1, nodes))
    builder.terms((for_sets & is_and)[parent], rows[parent], (-1, child))

    model = builder.model(net.costs * for_goals[: len(net.costs)])
    model.lower[analysis.root] = 1
    return model


def _forbid_circles(analysis: Analysis, builder: _Builder) -> Indices:
    """Rank the nodes on each cycle, so that a true node stands above the children that it uses.

    Give for each edge the variable by which its child can be the reason for its OR node.
    """
    net = analysis.network
    parent, child = owners_of(net.child_offsets), net.children
    is_ranked = analysis.for_goals & (net.cycles > 0)
    length = np.bincount(net.cycles)[net.cycles]
    rank = builder.variables(is_ranked, length - 1)
    is_inner = is_ranked[parent] & (net.cycles[parent] == net.cycles[child])
    is_optional = is_inner & (net.kinds[parent] == OR)
    is_used = np.where(is_optional, builder.variables(is_optional), parent)
    builder.terms(is_optional, builder.rows(is_optional), (1, child), (-1, is_used))
    rows = builder.rows(is_inner, 1 - length[parent])
    builder.terms(is_inner, rows, (1, rank[parent]), (-1, rank[child]), (-length[parent], is_used))
    return np.where(is_optional, is_used, child)
