import collections
import itertools
import random

import pytest

import nogood
from nogood import InputError, Shell


def timetable_shell():
    problem, shell = nogood.generate("timetable", n=4), Shell()
    for name, values in problem.variables.items():
        shell.variable(name, values)
    for forbidden in problem.nogoods:
        bad = tuple(forbidden.values())
        shell.forall(list(forbidden), lambda *values, bad=bad: values != bad)
    return problem, shell


def test_the_timetable():
    _, shell = timetable_shell()
    assert ("".join(shell.solve().values()), shell.trials) == ("bcdcabbcabdcac", 50)
    assert (len(list(shell.solutions())), shell.trials) == (8, 248)


def test_fewest_remaining_values_first():
    problem, shell = timetable_shell()
    nogoods = problem.nogoods

    @shell.rule
    def prefer_the_tightest(assignment):
        for name, values in problem.variables.items():
            trials = [{**assignment, name: value}.items() for value in values]
            left = [t for t in trials if not any(name in g and g.items() <= t for g in nogoods)]
            shell.set_variable_priority(name, -len(left))

    assert nogood.verify(problem, shell.solve())
    assert shell.trials == 22
    assert (len(list(shell.solutions())), shell.trials) == (8, 124)


def check_random_problem(rng):
    shell, calls = Shell(), collections.Counter()
    domains = {name: range(rng.randint(1, 3)) for name in range(rng.randint(0, 4))}
    for name, values in domains.items():
        shell.variable(name, values)

    def constraint(share):
        scope = rng.choices(list(domains), k=rng.randint(0, 3)) if domains else []
        table = {t for t in itertools.product(range(3), repeat=len(scope)) if rng.random() < share}
        key = object()

        def predicate(*values):
            calls[key, values] += 1
            return values in table

        return scope, predicate, table

    shell.rule(lambda _: [shell.set_variable_priority(name, rng.random()) for name in domains])
    expected = list(itertools.product(*domains.values()))
    for _ in range(4):
        if rng.random() < 0.6:
            options = [constraint(0.85)]
            shell.forall(*options[0][:2])
        else:
            options = [constraint(0.5) for _ in range(rng.randint(0, 3))]
            shell.exists([option[:2] for option in options])
        expected = [
            values
            for values in expected
            if any(tuple(values[x] for x in scope) in table for scope, _, table in options)
        ]
        assert (shell.solve() is None) == (not expected)
        assert sorted(tuple(solution.values()) for solution in shell.solutions()) == expected
    assert set(calls.values()) <= {1}


def test_random_problems_match_enumeration():
    for seed in range(100):
        check_random_problem(random.Random(seed))


def two_bits():
    shell = Shell()
    shell.variable("x", [0, 1])
    shell.variable("y", [0, 1])
    return shell


def test_a_rules_priorities_last_as_long_as_the_choice():
    shell = two_bits()
    shell.rule(lambda chosen: chosen == {"x": 0} and shell.set_value_priority("y", 1, 5))
    assert [tuple(s.values()) for s in shell.solutions()] == [(0, 1), (0, 0), (1, 0), (1, 1)]
    shell.set_variable_priority("y", 1)
    assert [tuple(s.values()) for s in shell.solutions()] == [(0, 0), (1, 0), (0, 1), (1, 1)]


def test_solutions_are_lazy_and_a_stale_search_says_so():
    shell = two_bits()
    first = shell.solutions()
    assert (next(first), shell.trials) == ({"x": 0, "y": 0}, 2)
    assert len(list(shell.solutions())) == 4
    with pytest.raises(RuntimeError, match="searched anew"):
        next(first)


def test_it_survives_a_failing_predicate():
    shell, failures = two_bits(), [ZeroDivisionError]

    def differ(x, y):
        if failures:
            raise failures.pop()
        return x != y

    shell.forall(["x", "y"], differ)
    with pytest.raises(ZeroDivisionError):
        shell.solve()
    assert len(list(shell.solutions())) == 2


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("variable", ("x", [1]), "variable 'x': it is declared already"),
        ("variable", ("z", [1, 1]), "none twice"),
        ("variable", ("z", [[1]]), "must be hashable"),
        ("forall", (["x", "z"], max), "forall: unknown variable 'z'"),
        ("forall", ("xy", max), "a scope must be a list"),
        ("exists", ([(["x"], 1)],), "witness 1: a predicate must be a function"),
        ("set_value_priority", ("x", 2, 0), "2 is not a value of 'x'"),
        ("set_variable_priority", ("x", "high"), "a priority must be a number"),
    ],
)
def test_bad_input(method, arguments, message):
    with pytest.raises(InputError, match=message):
        getattr(two_bits(), method)(*arguments)


def test_a_rule_cannot_change_the_problem():
    shell = two_bits()
    shell.rule(lambda _: shell.variable("z", [0]))
    with pytest.raises(InputError, match="a rule may set priorities"):
        shell.solve()
