"""How many constraints a ratio asks for."""

from nogood import limits
from nogood.errors import InputError


def constraint_count(n: int, ratio: float, possible: int, what: str) -> int:
    """Give ratio × n, rounded, unless that is more than can exist."""
    limits.check_size(n, limits.VARIABLES, "variables")
    if ratio * n >= possible + 0.5:
        raise InputError(
            f"ratio {ratio:g} asks for {ratio * n:,.0f} {what}, but at n={n} only {possible:,} "
            f"can exist (ratio {possible / n:.6g})"
        )
    limits.check_size(ratio * n, limits.ENTRIES // 3, what)
    return int(ratio * n + 0.5)
