import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import nogood
from nogood import InputError, SeparableProblem


def problem_with(term, bound=1, domain=(0, 1, 2)):
    row = {"name": "load", "terms": {"x": term}, "op": "<=", "bound": bound}
    return SeparableProblem({"x": domain}, [row])


@pytest.mark.parametrize(
    "term",
    [
        0.1,
        Decimal("0.1"),
        Fraction(1, 10),
        lambda x: 0.1 * x,
        {0: 0, 1: 0.1, 3: 0.3},
        np.array([0, 0.1, 0.3], np.float32),
    ],
)
def test_every_way_to_give_a_term_is_exact(term):
    assert problem_with(term, domain=(0, 1, 3)) == problem_with([0, 0.1, 0.3], domain=(0, 1, 3))


def test_decimals_add_up_exactly_and_come_back_in_their_units():
    terms = {"x": 0.1, "y": 0.2}
    rows = [{"name": "sum", "terms": terms, "op": "=", "bound": 0.3}]
    problem = SeparableProblem({"x": [0, 1], "y": [0, 1]}, rows, {"sense": "max", "terms": terms})
    assert nogood.solve(problem).objective == 0.3
    assert nogood.verify(problem, {"x": 1, "y": 0}).reasons == ("row 'sum' is 0.1, not = 0.3",)
    assert list(problem.explain({"x": 1, "y": 1})) == ["sum: 0.3 = 0.3"]
    assert not nogood.verify(problem, {"x": 1, "y": 2})


def test_it_survives_json_and_pickling(tmp_path):
    problem = SeparableProblem(
        {"x": [("a", 1), ("b", 2)], "y": [0, 1]},
        [{"terms": {"x": lambda value: Fraction(value[1], 3)}, "op": ">=", "bound": 0.5}],
        {"sense": "min", "terms": {"y": -2.5}, "name": "loss", "constant": 1},
    )
    nogood.write(problem, tmp_path / "p.json")
    for copy in (nogood.read(tmp_path / "p.json"), pickle.loads(pickle.dumps(problem))):
        assert copy == problem
        result = nogood.solve(copy)
        assert (result.solution, result.objective) == ({"x": ("b", 2), "y": 1}, -1.5)


def test_other_bounds_leave_the_problem_as_it_was():
    problem = problem_with(1)
    assert problem.with_bounds({"load": 2.5}) == problem_with(1, 2.5)
    assert problem.bounds == {"load": 1}
    with pytest.raises(InputError, match="unknown row 'lode'; did you mean 'load'"):
        problem.with_bounds({"lode": 1})
    with pytest.raises(InputError, match="row 'load': its bound: expected a finite number"):
        problem.with_bounds({"load": float("nan")})


@pytest.mark.parametrize(
    ("term", "cause"),
    [
        ([1, 2], "2 numbers for 3 values"),
        ([1, 2, "3"], "finite number"),
        ([1, 2, float("inf")], "finite number"),
        ({0: 1}, "lacks the value 1"),
        (lambda x: 1 / x, "at the value 0: ZeroDivisionError"),
        (2**57, "could overflow"),
        ([1e-30, 1, 1], "fewer decimals"),
    ],
)
def test_a_bad_term_is_named(term, cause):
    with pytest.raises(InputError, match=cause) as caught:
        problem_with(term)
    assert "row 'load'" in str(caught.value)
    assert "variable 'x'" in str(caught.value)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"op": "<"}, "op must be"),
        ({"terms": {("x", "x"): 1}}, "not separable"),
        ({"terms": {"z": 1}}, "unknown variable 'z'"),
        ({"name": "row1"}, "two rows"),
        ({"limit": 1}, "unknown key"),
    ],
)
def test_a_bad_row_is_refused(change, cause):
    row = {"terms": {"x": 1}, "op": "<=", "bound": 1}
    with pytest.raises(InputError, match=cause):
        SeparableProblem({"x": [0, 1]}, [row, row | change])
