"""The exact peers `highs` and `cpsat` for separable problems."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, csr_array

from nogood.driver import Run
from nogood.errors import InputError, brief
from nogood.problems.exact import EXACT_FLOATS
from nogood.problems.separable import SIGNS, SeparableProblem
from nogood.ragged import lengths_of, owners_of
from nogood.registry import needs
from nogood.result import Answer
from nogood.solvers.backends.cpsat import solve_with_cpsat
from nogood.solvers.backends.highs import solve_with_highs
from nogood.solvers.backends.linear import Model, Outcome

# The largest coefficient with which each still tells sums that differ by 1 apart.
HIGHS_LARGEST, CPSAT_LARGEST = 10**9, 2**40


def highs(problem: SeparableProblem, run: Run) -> Answer:
    """The integer programming solver HiGHS, as an exact peer to compare with.

    Huangfu and Hall, "Parallelizing the Dual Revised Simplex Method" (2018), through SciPy.
    """
    return _solve(problem, run, solve_with_highs, HIGHS_LARGEST)


@needs("ortools.sat.python.cp_model", "peers")
def cpsat(problem: SeparableProblem, run: Run) -> Answer:
    """The constraint solver CP-SAT of OR-Tools, as an exact peer to compare with.

    Perron, Didier and Gay, "The CP-SAT-LP Solver" (2023), with `linearization_level=2`.
    """
    return _solve(problem, run, solve_with_cpsat, CPSAT_LARGEST)


def _solve(
    problem: SeparableProblem, run: Run, backend: Callable[[Model, Run], Outcome], largest: int
) -> Answer:
    columns = _Columns(problem)
    model = columns.model(largest)
    if (model.row_lower > model.row_upper).any():  # an equality with a bound between two sums
        return Answer("infeasible")
    outcome = backend(model, run)
    if outcome.values is None:
        return Answer(outcome.status, counters=outcome.counters)
    solution = problem.decode(columns.indices(outcome.values.astype(np.int64)))
    if not problem.verify(solution):
        remark = "the solver's answer keeps the rows only within its tolerances; nj is exact"
        return Answer("unknown", counters=outcome.counters, remarks=(remark,))
    return Answer(outcome.status if problem.sense else "feasible", solution, outcome.counters)


class _Columns:
    """The unknowns of the integer model.

    A variable whose weights go in equal steps is one unknown, the index of its value. The others
    form groups with the same weights, and a group has an unknown per value: how many take it.
    """

    def __init__(self, problem: SeparableProblem) -> None:
        self.problem, self.sizes = problem, lengths_of(problem.domain_offsets)
        shape = len(problem._rows), len(problem.owner)
        entries = problem.row_weights, problem.row_literals, problem.row_offsets
        self.weights = csr_array(entries, shape).tocsc()
        groups: dict[tuple[bytes, ...], list[int]] = {}
        is_linear = np.ones(problem.n, bool)
        for variable in np.flatnonzero(self.sizes > 2).tolist():
            rows, block = self._block(variable)
            if np.diff(block, 2, axis=0).any():
                is_linear[variable] = False
                groups.setdefault((rows.tobytes(), block.tobytes()), []).append(variable)
        self.linear, self.groups = np.flatnonzero(is_linear), list(groups.values())

    def _block(self, variable: int) -> tuple[NDArray[Any], NDArray[np.int64]]:
        """Give the rows in which a variable has a term, and its weights by value and row."""
        first, end = self.problem.domain_offsets[variable : variable + 2]
        ends = self.weights.indptr[first : end + 1]
        part = slice(ends[0], ends[-1])
        rows, places = np.unique(self.weights.indices[part], return_inverse=True)
        block = np.zeros((end - first, len(rows)), np.int64)
        block[owners_of(ends), places] = self.weights.data[part]
        return rows, block

    def model(self, largest: int) -> Model:
        problem, offsets = self.problem, self.problem.domain_offsets
        firsts, steps = offsets[self.linear], self.sizes[self.linear] - 1
        counted = [np.arange(*offsets[group[0] : group[0] + 2]) for group in self.groups]
        literals = np.concatenate([firsts + (steps > 0), *counted])
        bases: Any = self.weights[:, firsts]
        constants = bases.sum(axis=1).tolist()
        bases.resize((len(constants), len(literals)))
        matrix = csc_array(self.weights[:, literals] - bases).tocsr()
        for number in matrix.tocoo().row[np.abs(matrix.data) > largest][:1]:
            raise _too_large(problem, number)
        lower, upper = _row_bounds(problem, constants)
        lengths, members = list(map(len, counted)), list(map(len, self.groups))
        start = matrix.indptr[1]
        entries: Any = (
            np.append(matrix.data[start:], np.ones(sum(lengths))),
            np.append(matrix.indices[start:], np.arange(len(firsts), len(literals))),
            np.append(matrix.indptr[1:], matrix.nnz + np.cumsum(lengths, dtype=np.int64)) - start,
        )
        costs = np.zeros(len(literals))
        costs[matrix.indices[:start]] = matrix.data[:start] * (-1 if problem.sense == "max" else 1)
        return Model(
            costs,
            csr_array(entries, (len(lower) + len(members), len(literals))),
            np.array(lower + members, float),
            np.array(upper + members, float),
            np.zeros(len(literals)),
            np.append(steps, np.repeat(members, lengths)).astype(float),
        )

    def indices(self, values: NDArray[np.int64]) -> NDArray[np.int64]:
        """Give the index of each variable's value."""
        indices, start = np.zeros(self.problem.n, np.int64), len(self.linear)
        indices[self.linear] = values[:start]
        for group in self.groups:
            size = self.sizes[group[0]]
            indices[group] = np.repeat(np.arange(size), values[start : start + size])
            start += size
        return indices


def _row_bounds(problem: SeparableProblem, constants: list[int]) -> tuple[list[float], list[float]]:
    lower, upper = [], []
    for number, row in enumerate(problem._rows):
        if row.highest - row.lowest >= EXACT_FLOATS:
            raise _too_large(problem, number)
        if number:
            bound = min(max(problem._bounds[number] * row.scale, row.lowest - 1), row.highest + 1)
            bound -= constants[number]
            lower.append(-(-bound // 1) if -1 in SIGNS[row.op] else -np.inf)
            upper.append(bound // 1 if 1 in SIGNS[row.op] else np.inf)
    return lower, upper


def _too_large(problem: SeparableProblem, number: int) -> InputError:
    place = f"row {brief(problem._rows[number].name)}" if number else "the objective"
    return InputError(f"{place}: its terms have too many digits for this solver; nj is exact")
