import random

import nogood
from tests.reference.csp import small_csp, solutions


def test_it_agrees_with_brute_force():
    rng = random.Random(3)
    for problem in [
        nogood.CSP({}),
        nogood.CSP({"x": [1]}, [{}]),
        *(small_csp(rng) for _ in range(200)),
    ]:
        expected = "feasible" if solutions(problem) else "infeasible"
        assert nogood.solve(problem, "cadical").status == expected


def test_it_stops_at_the_time_limit():
    result = nogood.solve(nogood.generate("3sat", n=2000), "cadical", time_limit=0.05)
    assert (result.status, result.stop) == ("unknown", "time_limit")
