"""Sparse linear models, and what running HiGHS and CP-SAT on them has in common.

Both work on a thread of their own, while the calling thread watches the CPU clock and Ctrl-C.
Their memory is not counted against the run's limit.
"""

import math
import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from nogood.driver import Run
from nogood.kernels.arrays import Floats
from nogood.result import Status

SECONDS_PER_LOOK = 0.02
SECONDS_OF_GRACE = 0.1  # for a solver to stop after Ctrl-C
SEEDS = 2**31 - 1
MOST_SYMMETRY_COLUMNS = 5000  # a search for symmetry heeds no limit, and can take minutes


class Model(NamedTuple):
    """Minimize `costs @ x` with `row_lower <= matrix @ x <= row_upper` and `lower <= x <= upper`.

    A row's bounds may be infinite, and a variable's may not. For CP-SAT all finite numbers but
    the costs must be whole. Costs count to about nine digits of the largest.
    """

    costs: Floats
    matrix: "csr_array[np.float64]"
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats


class Outcome(NamedTuple):
    """What a solver found.

    Attributes:
        values: The best x, or None. They are whole unless the model was relaxed.
        bound: No solution costs less; None where that is not known.
        counters: The solver's own measures of its effort.
    """

    status: Status
    values: Floats | None
    bound: float | None
    counters: dict[str, float]


def scale_for(costs: Floats, bits: int) -> float:
    """Give a power of two that brings the largest cost to so many bits; 1 for small integers."""
    largest = float(np.abs(costs).max())
    if largest <= 2.0**bits and (costs == np.rint(costs)).all():
        return 1.0
    return 2.0 ** min(bits - math.frexp(largest)[1], 1023)


def without_variables(model: Model, counters: dict[str, float]) -> Outcome:
    if (model.row_lower <= 0).all() and (model.row_upper >= 0).all():
        return Outcome("optimal", np.zeros(0), 0.0, counters)
    return Outcome("infeasible", None, None, counters)


def supervise(run: Run, work: Callable[[], object], stop: Callable[[], object]) -> None:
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
