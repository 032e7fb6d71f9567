"""HiGHS, through SciPy."""

import math
import threading
from typing import Any

import numpy as np

# SciPy's own binding of HiGHS. Its public `milp` and `linprog` cannot be interrupted.
from scipy.optimize._highspy import _core as binding  # type: ignore[import-not-found]

from nogood.driver import Run
from nogood.kernels.arrays import Floats
from nogood.result import Status
from nogood.solvers.backends.linear import (
    MOST_SYMMETRY_COLUMNS,
    SEEDS,
    Model,
    Outcome,
    scale_for,
    supervise,
    without_variables,
)

COST_BITS = 20  # the size to which the largest cost is scaled


def solve_with_highs(model: Model, run: Run) -> Outcome:
    """Solve a model in integers with HiGHS, on one thread and to a gap of zero."""
    if not len(model.costs):
        return without_variables(model, {"nodes": 0, "iterations": 0})
    scale = scale_for(model.costs, COST_BITS)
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
        return without_variables(model, {"iterations": 0})
    scale = scale_for(model.costs, COST_BITS)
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
        self._lower, self._scale = model.row_lower.tolist(), scale_for(model.costs, COST_BITS)
        self._highs = binding._Highs()
        options = {"solver": "simplex", "presolve": "off"}
        self._stopping = _load(self._highs, model, self._scale, options, is_integer=False)

    def duals(self, upper: Floats, run: Run) -> Floats | None:
        """Give the first rows these upper bounds, and give their duals if there is an optimum."""
        for row, bound in enumerate(upper.tolist()):
            self._highs.changeRowBounds(row, self._lower[row], bound)
        supervise(run, self._highs.run, self._stopping.set)
        self._stopping.clear()
        if self._highs.getModelStatus() != binding.HighsModelStatus.kOptimal:
            return None
        duals: Floats = np.array(self._highs.getSolution().row_dual[: len(upper)]) / self._scale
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
    if run.time_limit is not None:
        # In presolve, and in the LP at a node, HiGHS asks no callback and heeds only its own clock.
        options = options | {"time_limit": max(run.time_limit - run.seconds, 0.0)}
    stopping = _load(highs, model, scale, options, is_integer=is_integer)
    supervise(run, highs.run, stopping.set)
    ending, endings = highs.getModelStatus(), binding.HighsModelStatus
    if ending == endings.kOptimal:
        return highs, "optimal"
    if ending in (endings.kInfeasible, endings.kUnboundedOrInfeasible):
        return highs, "infeasible"
    if ending == endings.kTimeLimit:
        run.stop = "time_limit"
    is_found = highs.getInfo().primal_solution_status == binding.kSolutionStatusFeasible
    return highs, "feasible" if is_found else "unknown"
