"""A solver of your own: change a value in a violated nogood at random (Papadimitriou, 1991)."""

import numba
import numpy as np

import nogood


@numba.njit
def walk(values, first_literals, owner, offsets, literals, rng, steps):
    """Take at most so many steps, and return how many it took."""
    for step in range(steps):
        for g in rng.permutation(len(offsets) - 1):
            members = literals[offsets[g] : offsets[g + 1]]
            if (first_literals[owner[members]] + values[owner[members]] == members).all():
                x = owner[members[rng.integers(0, len(members))]]
                values[x] = rng.integers(0, first_literals[x + 1] - first_literals[x])
                break
        else:
            return step
    return steps


def random_walk(problem: nogood.CSP, run: nogood.Run, *, burst: int = 100) -> nogood.Answer:
    """Random walk. It looks at the clock after every `burst` steps."""
    if problem.has_empty_nogood:
        return nogood.Answer("infeasible")
    rng, flips = np.random.default_rng(run.seed), 0
    values = rng.integers(np.diff(problem.domain_offsets))
    arrays = problem.domain_offsets, problem.owner, problem.nogood_offsets, problem.nogood_literals
    while not run.expired():
        flips += (steps := walk(values, *arrays, rng, burst))
        if steps < burst:
            return nogood.Answer("feasible", problem.decode(values), {"flips": flips})
    return nogood.Answer("unknown", counters={"flips": flips})
