"""What holds for every solver of Horn problems."""

import random
from importlib.util import find_spec

import pytest

import nogood
from nogood import HornProblem
from tests.reference.horn import chain, explanations, small_problem

CPSAT = pytest.param(
    "cpsat", marks=pytest.mark.skipif(not find_spec("ortools"), reason="no ortools")
)
SOLVERS = ["proof-annealing", "sl", "highs", CPSAT]


@pytest.fixture(scope="module")
def solved():
    rng = random.Random(5)
    problems = [HornProblem([], {}, []), HornProblem([], {"h": 1}, [], [[]])]
    problems += [small_problem(rng) for _ in range(400)]
    return [(problem, explanations(problem)) for problem in problems]


@pytest.mark.parametrize(
    ("solver", "parameters", "share"),
    [
        ("proof-annealing", {}, 0.95),
        ("sl", {}, 0.8),
        ("sl", {"encoding": "gu", "backjumping": True}, 0.8),
        ("highs", {}, 1),
        pytest.param("cpsat", {}, 1, marks=CPSAT.marks),
    ],
)
def test_it_agrees_with_brute_force(solved, solver, parameters, share):
    hits = []
    for problem, found in solved:
        result = nogood.solve(problem, solver, **parameters)
        assert share < 1 or result.status == ("optimal" if found else "infeasible")
        if found:
            hits.append(result.objective == pytest.approx(min(found.values()), rel=1e-9, abs=0))
            assert result.status != "infeasible"
            assert result.status != "optimal" or hits[-1]
        if result.solution is not None:
            assert frozenset(result.solution) in found
            assert not any(other < frozenset(result.solution) for other in found)
    assert len(hits) > 100
    assert sum(hits) >= share * len(hits)


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_public_benchmarks(instances, answers, solver):
    rows = [row for row in answers if row["question"].startswith("min explanation size")]
    assert rows
    for row in rows:
        result = nogood.solve(nogood.read(instances / row["file"]), solver)
        assert result.solution
        assert solver == "sl" or result.objective == int(row["answer"])


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_goal_that_nothing_derives_is_named(solver):
    problem = HornProblem([("g", ["h"]), ("loop", ["loop", "h"])], {"h": 1}, ["g", "loop", "stray"])
    result = nogood.solve(problem, solver)
    assert result.status == "infeasible"
    assert result.remarks == tuple(f"nothing can derive the goal '{g}'" for g in ("loop", "stray"))


@pytest.mark.parametrize("solver", SOLVERS)
def test_limits_are_outcomes(solver):
    problem = nogood.generate("abduction", n=5000, dense=True)
    assert nogood.solve(problem, solver, time_limit=0.01).stop == "time_limit"
    result = nogood.solve(problem, solver, memory_limit=0.01)
    assert (result.status, result.stop) == ("unknown", "memory_limit")


@pytest.mark.parametrize("solver", ["proof-annealing", "sl"])
def test_a_chain_100_000_deep(solver):
    assert nogood.solve(chain(100_000), solver).objective == 100_001


def test_annealing_does_linear_work_on_a_deep_chain_of_choices():
    result = nogood.solve(chain(20_000, shortcuts=True))
    assert result.objective == 1
    assert result.counters["proposals"] < 20_000


@pytest.mark.parametrize("factor", [1000, 2**-40])
def test_annealing_ignores_the_unit_of_cost(factor):
    p = nogood.generate("abduction", n=1000)
    costs = {name: cost * factor for name, cost in p.hypotheses.items()}
    plain, scaled = map(nogood.solve, (p, HornProblem(p.rules, costs, p.goals, p.inconsistent)))
    assert (plain.solution, plain.counters) == (scaled.solution, scaled.counters)


def test_annealing_is_within_a_percent_of_the_optimum():
    problems = [nogood.generate("abduction", n=300, seed=seed) for seed in range(5)]
    ours, best = (sum(nogood.solve(p, s).objective for p in problems) for s in (None, "highs"))
    assert best <= ours <= 1.01 * best


def test_a_trace_falls_to_the_answer_and_changes_nothing():
    problem = nogood.generate("abduction", n=300)
    plain, traced = (nogood.solve(problem, sweeps=1500, trace=trace) for trace in (False, True))
    assert (plain.solution, plain.counters) == (traced.solution, traced.counters)
    assert traced.trace["cost"] == sorted(traced.trace["cost"], reverse=True)
    assert (traced.trace["sweeps"][-1], traced.trace["cost"][-1]) == (1500, traced.objective)


def test_annealing_gives_up_when_every_proof_is_inconsistent():
    problem = HornProblem([("g", ["a"]), ("g", ["b"])], {"a": 1, "b": 2}, ["g"], [["a"], ["b"]])
    result = nogood.solve(problem, sweeps=5, max_coolings=3)
    assert (result.status, result.stop, result.counters["sweeps"]) == (
        "unknown",
        "max_coolings",
        15,
    )
