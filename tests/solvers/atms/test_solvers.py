import itertools
import random

import pytest

import nogood
from nogood import CSP, HornProblem, driver
from nogood.solvers.atms import buffers
from tests.reference import csp, horn
from tests.reference.atms import minimal


def test_horn_problems_match_brute_force():
    for seed in range(300):
        problem = horn.small_problem(random.Random(seed))
        costs = horn.explanations(problem)
        result = nogood.solve(problem, "atms", listed=None)
        label = list(map(frozenset, result.details["label"]))
        assert set(label) == minimal(costs)
        assert result.counters["solutions"] == len(label)
        assert result.status == ("optimal" if costs else "infeasible")
        assert result.objective == min(costs.values(), default=None)
        assert [costs[chosen] for chosen in label] == sorted(map(costs.get, label))
        for listed in (0, 1, 2):
            short = nogood.solve(problem, "atms", listed=listed)
            assert short.solution == result.solution
            assert short.details["label"] == result.details["label"][:listed]
            assert bool(short.remarks) == (0 < listed < len(label))


def plain_trials(problem):
    """Count the values that chronological backtracking tries."""
    sizes, nogoods = csp.plain(problem)
    trials = itertools.count()

    def descend(values):
        if len(values) == len(sizes):
            return True
        for value in range(sizes[len(values)]):
            next(trials)
            chosen = [*values, value]
            known = (nogood for nogood in nogoods if nogood[-1][0] < len(chosen))
            if not any(csp.violated(nogood, chosen) for nogood in known) and descend(chosen):
                return True
        return False

    descend([])
    return next(trials)


@pytest.mark.parametrize("is_cramped", [False, True])
def test_csps_match_brute_force(is_cramped, monkeypatch):
    if is_cramped:
        monkeypatch.setattr(buffers, "FIRST_ROWS", 1)
        monkeypatch.setattr(driver, "WORK_PER_CALL", 5)
    for seed in range(100):
        problem = csp.small_csp(random.Random(seed))
        expected = csp.solutions(problem)
        classic = nogood.solve(problem, "atms", listed=None)
        tagged = nogood.solve(problem, "tagged-atms")
        assert sorted(classic.details["label"], key=lambda s: [*s.values()]) == expected
        assert classic.status == tagged.status == ("feasible" if expected else "infeasible")
        assert tagged.solution == next(iter(expected), None)
        assert tagged.counters["trials"] == plain_trials(problem)


@pytest.mark.parametrize("solver", ["atms", "tagged-atms"])
def test_empty_csps(solver):
    assert nogood.solve(CSP({}), solver).solution == {}
    assert nogood.solve(CSP({"x": [1]}, [{}]), solver).status == "infeasible"


def test_empty_horn_problems():
    assert nogood.solve(HornProblem([], {}, []), "atms").solution == []
    assert nogood.solve(HornProblem([], {"h": 1}, ["h"], [[]]), "atms").status == "infeasible"


def test_the_timetable():
    problem = nogood.generate("timetable", n=4)
    classic, tagged = (nogood.solve(problem, solver) for solver in ("atms", "tagged-atms"))
    days = ["bc"], ["dc"], ["ab", "ad"], ["bc"], ["ab", "ad"], ["dc"], ["ab", "ac"]
    weeks = sorted("".join(solution.values()) for solution in classic.details["label"])
    assert weeks == list(map("".join, itertools.product(*days)))
    assert (len(problem.owner), classic.counters["nogoods"]) == (56, 70)
    assert ("".join(tagged.solution.values()), tagged.counters["trials"]) == ("bcdcabbcabdcac", 50)


@pytest.mark.parametrize(("n", "trials"), [(5, 143), (6, 126), (7, 24), (8, 24), (20, 26)])
def test_trials_with_more_trainers(n, trials):
    problem = nogood.generate("timetable", n=n)
    assert nogood.solve(problem, "tagged-atms").counters["trials"] == trials


QUEENS = [1, 0, 0, 2, 10, 4, 40, 92, 352, 724, 2680, 14_200]  # OEIS A000170


@pytest.mark.parametrize(
    ("family", "parameters", "count"),
    [
        *(("queens", {"n": n}, count) for n, count in enumerate(QUEENS, 1)),
        ("paths", {"n": 1}, 1),
        ("paths", {"n": 9}, 13_700),
        ("paths", {"n": 4, "graph": "grid"}, 184),
        ("paths", {"n": 5, "graph": "grid"}, 8512),
        ("parity", {"n": 1}, 1),
        ("parity", {"n": 20}, 2**19),
        ("timetable", {"n": 3}, 0),
        ("timetable", {"n": 7}, 198_144),
    ],
)
def test_known_counts(family, parameters, count):
    result = nogood.solve(nogood.generate(family, **parameters), "atms")
    assert result.counters["solutions"] == count


def test_public_files(instances, answers):
    rows = [row for row in answers if row["file"].startswith(("abduction", "cnf/uf20"))]
    assert len(rows) >= 18
    for row in rows:
        result = nogood.solve(nogood.read(instances / row["file"]), "atms")
        if row["question"] == "label":
            expected = {frozenset(part.split()) for part in row["answer"].split("|")}
            assert set(map(frozenset, result.details["label"])) == expected
        elif row["question"].startswith("min explanation"):
            assert result.objective == int(row["answer"])
        elif row["question"] != "satisfiable":
            assert result.counters["solutions"] == int(row["answer"])


@pytest.mark.parametrize(
    ("family", "solver", "limit"),
    [
        ("parity", "atms", {"time_limit": 0.05}),
        ("paths", "atms", {"memory_limit": 2}),
        ("queens", "atms", {"memory_limit": 0}),
        ("queens", "atms", {"time_limit": 0}),
        ("queens", "tagged-atms", {"time_limit": 0.05}),
        ("queens", "tagged-atms", {"memory_limit": 0.5}),
        ("queens", "tagged-atms", {"max_trials": 100}),
    ],
)
def test_a_limit_gives_unknown_and_no_count(family, solver, limit):
    result = nogood.solve(nogood.generate(family, n=40), solver, **limit)
    assert (result.status, [result.stop]) == ("unknown", list(limit))
    assert "solutions" not in result.counters
