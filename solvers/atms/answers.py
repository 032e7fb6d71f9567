"""What the solvers named `atms` share: the answer at a limit, and the listing of a label."""

from collections.abc import Callable
from typing import Annotated, Any

from nogood.driver import Run
from nogood.errors import LimitError
from nogood.kernels.arrays import Ints
from nogood.parameters import Range
from nogood.result import Answer, Status
from nogood.solvers.atms.network import Network

Listed = Annotated[int, Range(0)] | None


def within_limits(run: Run, solve: Callable[[Network], Answer]) -> Answer:
    """Solve on a new network. A limit leaves no complete label, and so no count of solutions."""
    network = Network(run)
    try:
        return solve(network)
    except (LimitError, MemoryError):
        return Answer("unknown", counters=network.counters(), stop=run.stop or "memory_limit")


def answer_from(
    network: Network,
    status: Status,
    entries: Ints,
    listed: Listed,
    decode: Callable[[list[int]], Any],
) -> Answer:
    """Answer with the first of a label's entries, and list so many. A label of none refutes."""
    count = len(entries)
    shown = count if listed is None else min(count, listed)
    solutions = list(map(decode, network.spell(entries[: max(shown, 1)])))
    remark = f"The details list {shown:,} of the {count:,} solutions; listed=none lists them all."
    return Answer(
        status if count else "infeasible",
        solutions[0] if count else None,
        {"unions": 0, "solutions": count} | network.counters(),
        details={"label": solutions[:shown]},
        remarks=(remark,) if 0 < shown < count else (),
    )
