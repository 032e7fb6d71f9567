import itertools
import pickle
import random

import pytest

import nogood
from nogood import CSP
from tests.reference.csp import small_csp, solutions

PAIR = CSP({"x": ["r", "g"], "y": ["r", "g"]}, [{"x": "r", "y": "r"}])


def test_verify_agrees_with_brute_force():
    rng = random.Random(0)
    for problem in (small_csp(rng) for _ in range(40)):
        every = (
            dict(zip(problem.names, v, strict=True)) for v in itertools.product(*problem.domains)
        )
        assert [a for a in every if nogood.verify(problem, a)] == solutions(problem)


@pytest.mark.parametrize(
    ("solution", "reason"),
    [
        ({"x": "r", "y": "r"}, "nogood 1 forbids x=r, y=r"),
        ({"x": "r"}, "no value for 'y'"),
        ({"x": "r", "y": "b"}, "'b' is not a value of 'y'"),
        ({"x": "r", "y": "g", "z": "g"}, "unknown variable 'z'"),
        (["r", "g"], "expected a mapping"),
        (None, "there is no solution"),
    ],
)
def test_a_wrong_solution_gets_its_reason(solution, reason):
    verdict = nogood.verify(PAIR, solution)
    assert not verdict
    assert reason in verdict.reasons[0]


@pytest.mark.parametrize("problem", [PAIR, pickle.loads(pickle.dumps(PAIR))])
def test_a_problem_is_immutable(problem):
    with pytest.raises(AttributeError):
        problem.names = ()
    with pytest.raises(ValueError, match="read-only"):
        problem.nogood_literals[0] = 99


def test_solve_passes_on_no_wrong_answer():
    with pytest.raises(nogood.WrongAnswerError, match="nogood 1 forbids"):
        nogood.solve(PAIR, lambda problem, run: nogood.Answer("feasible", {"x": "r", "y": "r"}))
