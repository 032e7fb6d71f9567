import itertools
import math
import pickle
import random

import pytest

import nogood
from nogood import HornProblem, InputError
from tests.reference.horn import SECTION_2, chain, explanations, small_problem


def test_verify_agrees_with_brute_force():
    rng = random.Random(1)
    for problem in (small_problem(rng) for _ in range(60)):
        found = explanations(problem)
        for size in range(problem.n + 1):
            for chosen in itertools.combinations(problem.hypotheses, size):
                verdict = nogood.verify(problem, list(chosen))
                assert (verdict.objective if verdict else None) == found.get(frozenset(chosen))


@pytest.mark.parametrize(
    ("solution", "reason"),
    [
        (["h1"], "the goal 'g' does not follow"),
        (["h1", "h2", "h3", "h4"], "all of inconsistent set 1 holds: ['h1', 'h4']"),
        (["g"], "unknown hypothesis 'g'"),
        ("h1", "must be a list"),
        ([["h1"]], "must be text"),
    ],
)
def test_a_wrong_solution_gets_its_reason(solution, reason):
    assert reason in nogood.verify(SECTION_2, solution).reasons[0]


@pytest.mark.parametrize("cost", [-1, math.nan, math.inf, "1", True, None, 10**400])
def test_a_bad_cost_is_refused(cost):
    with pytest.raises(InputError, match="the cost of 'h' must be a finite number"):
        HornProblem([], {"h": cost}, ["h"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rules": [("g", "ab")]}, "rule 1: the body must be a list"),
        ({"rules": [("g", []), {"head": 1}]}, "rule 2: the head: an atom's name must be text"),
        ({"rules": [{"head": "g", "bdy": []}]}, "did you mean 'body'"),
        ({"rules": ["ab"]}, "rule 1: expected a head and a body"),
        ({"hypotheses": ["h"]}, "must map names to costs"),
        ({"hypotheses": {"a": 1e308, "b": 1e308}}, "too large to add up"),
        ({"goals": "g"}, "goals must be a list"),
        ({"inconsistent": ["ab"]}, "inconsistent set 1 must be a list"),
    ],
)
def test_bad_input_is_placed(change, message):
    with pytest.raises(InputError, match=message):
        HornProblem(**{"rules": [], "hypotheses": {}, "goals": []} | change)


def test_it_pickles_and_stays_immutable():
    copy = pickle.loads(pickle.dumps(SECTION_2))
    assert copy == SECTION_2
    assert not copy.costs.flags.writeable


def test_a_proof_goes_from_assumptions_to_goals():
    rules = [("wet", ["rain", "outside"]), ("outside", []), ("cold", ["wet"])]
    problem = HornProblem(rules, {"rain": 2.5}, ["wet", "cold", "rain"])
    assert list(problem.explain(["rain"])) == [
        "proof of wet:",
        "  outside is a fact",
        "  rain is assumed, at cost 2.5",
        "  rain, outside -> wet",
        "proof of cold:",
        "  wet -> cold",
        "proof of rain: see above",
    ]


def test_a_deep_proof_needs_no_recursion():
    problem = chain(5000)
    assert len(list(problem.explain(list(problem.hypotheses)))) == 1 + 2 * 5001
