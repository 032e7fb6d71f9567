"""CP-SAT, through OR-Tools."""

import itertools
from typing import Any

import numpy as np

from nogood.driver import Run
from nogood.errors import InputError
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

ROWS_PER_LOOK = 10_000
COST_BITS = 40  # the size to which the largest cost is scaled


def solve_with_cpsat(model: Model, run: Run) -> Outcome:
    """Solve a model with CP-SAT, on one thread, with its full LP relaxation, to a gap of zero.

    The caller is marked with `@needs("ortools.sat.python.cp_model", "peers")`.
    """
    from ortools.sat.python import cp_model

    idle: dict[str, float] = {"branches": 0, "conflicts": 0}
    if not len(model.costs):
        return without_variables(model, idle)
    reach = np.maximum(np.abs(model.lower), np.abs(model.upper))[model.costs != 0].sum()
    scale = scale_for(model.costs, min(COST_BITS, 60 - int(reach).bit_length()))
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
    supervise(run, lambda: solver.solve(target), solver.stop_search)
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

    def whole(numbers: Floats) -> list[int]:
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
