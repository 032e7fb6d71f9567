"""Sparse linear models, and how any solver runs HiGHS or CP-SAT on one within a run's limits.

Both work on a thread of their own, while the calling thread watches the CPU clock and Ctrl-C.
Their memory is not counted against the run's limit.
"""

import itertools
import math
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

# SciPy's own binding of HiGHS. Its public `milp` and `linprog` cannot be interrupted.
from scipy.optimize._highspy import _core as binding  # type: ignore[import-not-found]
from scipy.sparse import csr_array

from nogood.driver import Run
from nogood.errors import InputError
from nogood.result import Status

Vector = NDArray[np.float64]

SECONDS_PER_LOOK = 0.02
ROWS_PER_LOOK = 10_000
SECONDS_OF_GRACE = 0.1  # for a solver to stop after Ctrl-C
SEEDS = 2**31 - 1
MOST_SYMMETRY_COLUMNS = 5000  # a search for symmetry heeds no limit, and can take minutes
HIGHS_BITS, CPSAT_BITS = 20, 40  # the size to which the largest cost is scaled


class Model(NamedTuple):
    """Minimize `costs @ x` with `row_lower <= matrix @ x <= row_upper` and `lower <= x <= upper`.

    A row's bounds may be infinite, and a variable's may not. For CP-SAT all finite numbers but
    the costs must be whole. Costs count to about nine digits of the largest.
    """

    costs: Vector
    matrix: "csr_array[np.float64]"
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector


class Outcome(NamedTuple):
    """What a solver found.

    Attributes:
        values: The best x, or None. They are whole unless the model was relaxed.
        bound: No solution costs less; None where that is not known.
        counters: The solver's own measures of its effort.
    """

    status: Status
    values: Vector | None
    bound: float | None
    counters: dict[str, float]


def solve_with_highs(model: Model, run: Run) -> Outcome:
    """Solve a model in integers with HiGHS, on one thread and to a gap of zero."""
    if not len(model.costs):
        return _without_variables(model, {"nodes": 0, "iterations": 0})
    scale = _scale(model.costs, HIGHS_BITS)
    options = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "random_seed": run.seed % SEEDS}
    options["mip_detect_symmetry"] = len(model.costs) <= MOST_SYMMETRY_COLUMNS
    highs, status = _run_highs(model, run, scale, options, is_integer=True)
    info = highs.getInfo()
    counters = {
        "nodes": max(info.mip_node_count, 0),
        "iterations": max(info.simplex_iteration_count, 0),
    }
    if status not in ("optimal", "feasible"):
        return Outcome(status, None, None, counters)
    bound = info.mip_dual_bound / scale if math.isfinite(info.mip_dual_bound) else None
    return Outcome(status, np.rint(highs.getSolution().col_value), bound, counters)


def relax_with_highs(model: Model, run: Run) -> Outcome:
    """Solve a model's linear relaxation by the dual simplex method. The seed plays no part.

    The bound is worked out from the duals, so it holds whatever the tolerances let pass.
    """
    if not len(model.costs):
        return _without_variables(model, {"iterations": 0})
    scale = _scale(model.costs, HIGHS_BITS)
    highs, status = _run_highs(model, run, scale, {"solver": "simplex"}, is_integer=False)
    counters = {"iterations": max(highs.getInfo().simplex_iteration_count, 0)}
    if status != "optimal":
        return Outcome("infeasible" if status == "infeasible" else "unknown", None, None, counters)
    solution = highs.getSolution()
    duals = np.array(solution.row_dual) / scale
    sides = np.where(duals > 0, model.row_lower, model.row_upper)
    duals[np.isinf(sides)] = 0
    reduced = model.costs - model.matrix.T @ duals
    terms = np.concatenate(
        [duals * np.nan_to_num(sides), reduced * np.where(reduced > 0, model.lower, model.upper)]
    )
    bound = math.fsum(terms.tolist()) - 1e-14 * np.abs(terms).sum()
    return Outcome(status, np.array(solution.col_value), float(bound), counters)


class Relaxation:
    """A linear relaxation under changing row bounds, solved each time from its last basis."""

    def __init__(self, model: Model) -> None:
        self._lower, self._scale = model.row_lower.tolist(), _scale(model.costs, HIGHS_BITS)
        self._highs = binding._Highs()
        options = {"solver": "simplex", "presolve": "off"}
        self._stopping = _load(self._highs, model, self._scale, options, is_integer=False)

    def duals(self, upper: Vector, run: Run) -> Vector | None:
        """Give the first rows these upper bounds, and give their duals if there is an optimum."""
        for row, bound in enumerate(upper.tolist()):
            self._highs.changeRowBounds(row, self._lower[row], bound)
        _supervise(run, self._highs.run, self._stopping.set)
        self._stopping.clear()
        if self._highs.getModelStatus() != binding.HighsModelStatus.kOptimal:
            return None
        duals: Vector = np.array(self._highs.getSolution().row_dual[: len(upper)]) / self._scale
        return duals


def _load(
    highs: Any, model: Model, scale: float, options: dict[str, Any], *, is_integer: bool
) -> threading.Event:
    """Hand a model to HiGHS, and give the event that stops its work."""
    matrix, stopping = model.matrix, threading.Event()
    for name, value in ({"output_flag": False, "threads": 1} | options).items():
        highs.setOptionValue(name, value)
    columns = len(model.costs)
    highs.passModel(
        *(columns, matrix.shape[0], matrix.nnz),
        *(int(binding.MatrixFormat.kRowwise), int(binding.ObjSense.kMinimize), 0.0),
        *(model.costs * scale, model.lower, model.upper, model.row_lower, model.row_upper),
        *(matrix.indptr, matrix.indices, matrix.data, np.full(columns, is_integer, np.int32)),
    )

    def ask(_kind: int, _message: str, _output: Any, reply: Any, _data: Any) -> None:
        reply.user_interrupt = stopping.is_set()

    highs.setCallback(ask, None)
    kinds = binding.cb.HighsCallbackType
    highs.startCallback(
        kinds.kCallbackMipInterrupt if is_integer else kinds.kCallbackSimplexInterrupt
    )
    return stopping


def _run_highs(
    model: Model, run: Run, scale: float, options: dict[str, Any], *, is_integer: bool
) -> tuple[Any, Status]:
    highs = binding._Highs()
    if run.expired():
        return highs, "unknown"
    if is_integer and run.time_limit is not None:
        # Within the LP at a node HiGHS asks no callback, and heeds only its own wall clock.
        options = options | {"time_limit": max(run.time_limit - run.seconds, 0.0)}
    stopping = _load(highs, model, scale, options, is_integer=is_integer)
    _supervise(run, highs.run, stopping.set)
    ending, endings = highs.getModelStatus(), binding.HighsModelStatus
    if ending == endings.kOptimal:
        return highs, "optimal"
    if ending in (endings.kInfeasible, endings.kUnboundedOrInfeasible):
        return highs, "infeasible"
    if ending == endings.kTimeLimit:
        run.stop = "time_limit"
    is_found = highs.getInfo().primal_solution_status == binding.kSolutionStatusFeasible
    return highs, "feasible" if is_found else "unknown"


def solve_with_cpsat(model: Model, run: Run) -> Outcome:
    """Solve a model with CP-SAT, on one thread, with its full LP relaxation, to a gap of zero.

    The caller is marked with `@needs("ortools.sat.python.cp_model", "peers")`.
    """
    from ortools.sat.python import cp_model

    idle: dict[str, float] = {"branches": 0, "conflicts": 0}
    if not len(model.costs):
        return _without_variables(model, idle)
    reach = np.maximum(np.abs(model.lower), np.abs(model.upper))[model.costs != 0].sum()
    scale = _scale(model.costs, min(CPSAT_BITS, 60 - int(reach).bit_length()))
    target, solver = cp_model.CpModel(), cp_model.CpSolver()
    _fill(target.proto, model, scale, run)
    if run.expired():
        return Outcome("unknown", None, None, idle)
    settings = solver.parameters
    settings.num_workers, settings.linearization_level = 1, 2
    settings.absolute_gap_limit = settings.relative_gap_limit = 0
    settings.random_seed, settings.catch_sigint_signal = run.seed % SEEDS, False
    if len(model.costs) > MOST_SYMMETRY_COLUMNS:
        settings.symmetry_level = 0
    _supervise(run, lambda: solver.solve(target), solver.stop_search)
    ending = solver.response_proto.status
    if ending == cp_model.MODEL_INVALID:
        raise InputError(f"CP-SAT cannot take the model: {solver.solution_info().splitlines()[0]}")
    counters: dict[str, float] = {
        "branches": solver.num_branches,
        "conflicts": solver.num_conflicts,
    }
    if ending not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        status: Status = "infeasible" if ending == cp_model.INFEASIBLE else "unknown"
        return Outcome(status, None, None, counters)
    status = "optimal" if ending == cp_model.OPTIMAL else "feasible"
    values = np.array(list(solver.response_proto.solution), np.float64)
    return Outcome(status, values, solver.best_objective_bound / scale, counters)


def _fill(proto: Any, model: Model, scale: float, run: Run) -> None:
    """Write a model into CP-SAT's own form. At a limit it stops short."""

    def whole(numbers: Vector) -> list[int]:
        return list(np.rint(np.clip(numbers, -(2.0**62), 2.0**62)).astype(np.int64).tolist())

    for number, domain in enumerate(zip(whole(model.lower), whole(model.upper), strict=True)):
        if number % ROWS_PER_LOOK == 0 and run.expired():
            return
        proto.variables.add().domain.extend(domain)
    columns, values = model.matrix.indices.tolist(), whole(model.matrix.data)
    spans = itertools.pairwise(model.matrix.indptr.tolist())
    rows = zip(spans, whole(model.row_lower), whole(model.row_upper), strict=True)
    for number, ((start, stop), lower, upper) in enumerate(rows):
        if number % ROWS_PER_LOOK == 0 and run.expired():
            return
        row = proto.constraints.add().linear
        row.vars.extend(columns[start:stop])
        row.coeffs.extend(values[start:stop])
        row.domain.extend((lower, upper))
    costed = np.flatnonzero(np.rint(model.costs * scale))
    proto.objective.vars.extend(costed.tolist())
    proto.objective.coeffs.extend(whole(model.costs[costed] * scale))


def _scale(costs: Vector, bits: int) -> float:
    """Give a power of two that brings the largest cost to so many bits; 1 for small integers."""
    largest = float(np.abs(costs).max())
    if largest <= 2.0**bits and (costs == np.rint(costs)).all():
        return 1.0
    return 2.0 ** min(bits - math.frexp(largest)[1], 1023)


def _without_variables(model: Model, counters: dict[str, float]) -> Outcome:
    if (model.row_lower <= 0).all() and (model.row_upper >= 0).all():
        return Outcome("optimal", np.zeros(0), 0.0, counters)
    return Outcome("infeasible", None, None, counters)


def _supervise(run: Run, work: Callable[[], object], stop: Callable[[], object]) -> None:
    """Do some work on another thread, and ask it to stop at a limit or on Ctrl-C.

    Ctrl-C does not wait for work that is slow to stop: that ends by itself at its next check.
    """
    finished, errors = threading.Event(), list[Exception]()

    def attempt() -> None:
        try:
            work()
        except Exception as error:  # raised again on the calling thread
            errors.append(error)
        finally:
            finished.set()

    try:
        threading.Thread(target=attempt, daemon=True).start()
        while not finished.wait(SECONDS_PER_LOOK):
            if run.expired():
                stop()
    except BaseException:
        # A solver that has yet to start may miss a request, so it is asked more than once.
        for _ in range(round(SECONDS_OF_GRACE / SECONDS_PER_LOOK)):
            stop()
            if finished.wait(SECONDS_PER_LOOK):
                break
        raise
    if errors:
        raise errors[0]
