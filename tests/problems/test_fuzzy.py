import doctest
import math
import pickle
import random
import re
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import nogood
from nogood import FuzzyCSP
from nogood.problems import fuzzy
from tests.reference.fuzzy import Plain, small_fuzzy

VARIABLES = {"x": ["a", "b"], "y": [0, 1, 2]}
TABLE = [[1, 0.5, 0], [0.2, 1, 0.7]]
PROBLEM = FuzzyCSP(
    VARIABLES, [(["x", "y"], TABLE), {"name": "early", "scope": ["y"], "degrees": [1, 0.9, 0.1]}]
)


def test_the_docstring():
    assert doctest.testmod(fuzzy) == (0, 1)


def test_verify_matches_plain_lookups():
    rng = random.Random(1)
    for _ in range(100):
        problem = small_fuzzy(rng)
        p = Plain(problem)
        values = [rng.randrange(size) for size in p.sizes]
        degrees = [p.degree(c, values) for c in p.all] or [1]
        verdict = nogood.verify(problem, dict(zip(problem.names, values, strict=True)))
        assert verdict.objective == min(degrees)
        assert verdict.measures == {"cmin": min(degrees), "cave": pytest.approx(np.mean(degrees))}


@pytest.mark.parametrize("solution", [{"x": "a"}, {"x": "a", "y": 3}, ["a", 0]])
def test_only_a_full_assignment_is_a_solution(solution):
    assert not nogood.verify(PROBLEM, solution)


def test_functions_arrays_and_exact_numbers_give_the_same_table():
    expected = FuzzyCSP(VARIABLES, [(["x", "y"], TABLE)])
    mixed = [[True, Fraction(1, 2), Decimal(0)], np.array([0.2, 1, 0.7])]
    for degrees in (lambda x, y: TABLE[x == "b"][y], np.array(TABLE), mixed):
        assert FuzzyCSP(VARIABLES, [{"scope": ("x", "y"), "degrees": degrees}]) == expected


def test_it_survives_json_and_pickling(tmp_path):
    rng = random.Random(2)
    for problem in [PROBLEM, FuzzyCSP({}), *(small_fuzzy(rng) for _ in range(20))]:
        nogood.write(problem, tmp_path / "p.json")
        assert nogood.read(tmp_path / "p.json") == pickle.loads(pickle.dumps(problem)) == problem


def test_explain_lists_the_worst_first():
    assert list(PROBLEM.explain({"x": "b", "y": 2})) == [
        "early has degree 0.1 at y=2",
        "constraint 1 has degree 0.7 at x=b, y=2",
    ]


@pytest.mark.parametrize(
    ("constraint", "cause"),
    [
        ((["x"], [1, 1.5]), "at {'x': 'b'}: the degree 1.5 is not a number from 0 to 1"),
        ((["x"], [-0.1, 1]), "the degree -0.1"),
        ((["x"], [math.nan, 1]), "the degree nan"),
        ((["x"], [Decimal("NaN"), 1]), "from 0 to 1"),
        ((["x"], [10**400, 1]), "from 0 to 1"),
        ((["x"], ["0.5", 1]), "'0.5' is not a number"),
        ((["x"], [Fraction(1, 3), 1]), "no exact float"),
        ((["x"], lambda x: None), "None is not a number"),
        ((["y"], lambda y: 1 / y), "at {'y': 0}: its function raised ZeroDivisionError"),
        ((["y", "x"], TABLE), "must have the shape 3 × 2"),
        ((["x", "y"], [[1, 1, 1], [1, 1]]), "has [1, 1] for the 3 values of 'y'"),
        ((["x"], TABLE), "more levels"),
        ((["x", "z"], TABLE), "unknown variable 'z'"),
        ((["x", "x"], TABLE), "a variable twice"),
        (([], 1), "its scope is empty"),
        (("xy", TABLE), "its scope must be a list"),
        ({"scope": ["x"]}, "'degrees' is missing"),
        ({"scope": ["x"], "degrees": [1, 2], "name": "mine"}, "'mine': at"),
        ({"scope": ["x"], "degrees": [1, 1], "name": 7}, "its name must be text"),
    ],
)
def test_a_bad_constraint_is_named(constraint, cause):
    with pytest.raises(nogood.InputError, match=f"^constraint 2.*{re.escape(cause)}"):
        FuzzyCSP(VARIABLES, [(["x", "y"], TABLE), constraint])


def test_an_empty_domain_names_its_constraint_if_it_has_one():
    with pytest.raises(nogood.InputError, match=r"^constraint 1 .*'x': its domain is empty"):
        FuzzyCSP({"x": []}, [(["x"], [])])
    with pytest.raises(nogood.InputError, match=r"^variable 'x': its domain is empty"):
        FuzzyCSP({"x": []})


def test_a_huge_table_is_refused_before_it_is_made():
    variables = {f"x{x}": [0, 1] for x in range(40)}
    with pytest.raises(nogood.InputError, match=r"^constraint 1 .* more than the limit"):
        FuzzyCSP(variables, [(list(variables), max)])
    with pytest.raises(nogood.InputError, match=r"^nogood 1: .* more than the limit"):
        FuzzyCSP.from_csp(nogood.CSP(variables, [dict.fromkeys(variables, 0)]))


def test_nogoods_on_one_scope_share_a_table():
    csp = nogood.CSP(VARIABLES, [{"x": "a", "y": 2}, {"y": 0, "x": "b"}])
    assert FuzzyCSP.from_csp(csp) == FuzzyCSP(VARIABLES, [(["x", "y"], [[1, 1, 0], [0, 1, 1]])])
