import hashlib
import math

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import nogood
from nogood.formats import render_naturally


def distinct_nogoods(problem):
    return {tuple(nogood.items()) for nogood in problem.nogoods}


def models(problem, most=2):
    solvers = pytest.importorskip("pysat.solvers")
    clauses = [[-int(x) if v else int(x) for x, v in g.items()] for g in problem.nogoods]
    with solvers.Minisat22(clauses) as sat:
        return [model for model, _ in zip(sat.enum_models(), range(most), strict=False)]


@pytest.mark.parametrize(
    ("n", "ratio", "colors"), [(60, 2.7, 3), (3000, 1, 3), (9, 3, 3), (2, 0.5, 5), (50, 0.98, 2)]
)
def test_a_coloring_is_connected_and_has_its_hidden_solution(n, ratio, colors):
    problem = nogood.generate("coloring", n=n, ratio=ratio, colors=colors, seed=1)
    assert nogood.verify(problem, problem.hidden_solution)
    assert len(distinct_nogoods(problem)) == len(problem.nogoods) == round(ratio * n) * colors
    assert np.ptp(np.bincount(list(problem.hidden_solution.values()))) <= 1
    ends = problem.owner[problem.nogood_literals].reshape(-1, 2).T
    assert connected_components(coo_array((np.ones(len(ends[0])), ends), (n, n)))[0] == 1


@pytest.mark.parametrize("family", ["coloring", "3sat"])
def test_few_or_no_constraints(family):
    assert nogood.generate(family, n=1, ratio=0).nogoods == []
    assert nogood.generate(family, n=40, ratio=0.1).n == 40


def test_3sat_is_balanced():
    problem = nogood.generate("3sat", n=2000)
    assert nogood.verify(problem, problem.hidden_solution)
    assert len(distinct_nogoods(problem)) == 8600
    assert np.bincount(problem.nogood_literals).std() == pytest.approx(0.75, abs=0.1)
    true = [problem.hidden_solution[x] != v for g in problem.nogoods for x, v in g.items()]
    assert 0.51 < np.mean(true) < 0.54


@pytest.mark.parametrize(
    ("n", "m"),
    [(4, 17), (4, 22), (5, 18), (5, 40), (6, 20), (12, 100), (50, 63), (50, 170), (200, 680)],
)
def test_3onesat_has_exactly_one_model(n, m):
    for seed in range(25):
        problem = nogood.generate("3onesat", n=n, ratio=m / n, seed=seed)
        assert set(map(len, problem.nogoods)) == {3}
        assert len(distinct_nogoods(problem)) == m
        assert models(problem) == [
            [int(x) if v else -int(x) for x, v in problem.hidden_solution.items()]
        ]


@pytest.mark.parametrize("family", ["3sat", "3onesat"])
@pytest.mark.parametrize("n", [4, 20])
def test_every_possible_clause(family, n):
    possible = 7 * math.comb(n, 3)
    assert len(distinct_nogoods(nogood.generate(family, n=n, ratio=possible / n))) == possible
    with pytest.raises(nogood.InputError, match=f"only {possible:,} can exist"):
        nogood.generate(family, n=n, ratio=(possible + 1) / n)


@pytest.mark.parametrize(
    ("family", "parameters", "message"),
    [
        ("3onesat", {"n": 5}, "use a ratio of at least 3.6, or n of at least 6"),
        ("coloring", {"n": 4}, "only 5 can exist"),
        ("coloring", {"n": 10**12}, "more than the limit"),
        ("3sat", {"n": 10, "ratio": math.inf}, "can exist"),
        ("3sat", {"n": 2.5}, "n must be an integer"),
        ("colouring", {"n": 9}, "did you mean 'coloring'"),
    ],
)
def test_a_refusal_says_what_would_do(family, parameters, message):
    with pytest.raises(nogood.InputError, match=message):
        nogood.generate(family, **parameters)


@pytest.mark.parametrize(
    ("family", "checksum"),
    [("coloring", "817ba3845f5c"), ("3sat", "414543b6422c"), ("3onesat", "7ab63ca035a2")],
)
def test_a_seed_keeps_its_instance(family, checksum):
    _, text = render_naturally(nogood.generate(family, n=50, seed=7))
    assert hashlib.sha256(text.encode()).hexdigest()[:12] == checksum
