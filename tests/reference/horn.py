"""Brute force for Horn problems, and small random ones with every awkward case."""

import itertools
import math

from nogood import HornProblem

SECTION_2 = HornProblem(
    [
        ("g", ["a", "b"]),
        ("a", ["h1", "c"]),
        ("b", ["h2", "c"]),
        ("c", ["h3", "h4"]),
        ("c", ["h5", "h6"]),
    ],
    {f"h{number}": 1 for number in range(1, 7)},
    ["g"],
    [["h1", "h4"]],
)


def closure(rules, chosen):
    known = set(chosen)
    while new := {head for head, body in rules if known.issuperset(body)} - known:
        known |= new
    return known


def explanations(problem):
    """Give the cost of every set of hypotheses that is a solution."""
    rules, costs, goals, sets = (
        problem.rules,
        problem.hypotheses,
        problem.goals,
        problem.inconsistent,
    )
    found = {}
    for size in range(len(costs) + 1):
        for chosen in itertools.combinations(costs, size):
            known = closure(rules, chosen)
            if known.issuperset(goals) and not any(map(known.issuperset, sets)):
                found[frozenset(chosen)] = math.fsum(costs[name] for name in chosen)
    return found


def small_problem(rng, constrained=True):
    """Cycles, facts, derivable hypotheses, repeats, sets over any atoms, zero and odd costs."""
    hypotheses = [f"h{number}" for number in range(rng.randint(0, 8))]
    derived = [f"p{number}" for number in range(rng.randint(1, 7))]
    atoms = hypotheses + derived
    rules = [
        (
            rng.choice(derived if rng.random() < 0.85 else atoms),
            rng.choices(atoms, k=rng.choices(range(4), [1, 12, 14, 6])[0]),
        )
        for _ in range(rng.randint(1, 4 * len(derived)))
    ]
    costs = rng.choice([range(6), range(1, 11), [0, 0.1, 0.25, 1.7, math.pi], [1e-7, 3e-7, 1, 1e9]])
    sets = [rng.choices(atoms, k=rng.randint(2, 3)) for _ in range(rng.randint(0, 3) * constrained)]
    goals = rng.choices(derived if rng.random() < 0.9 else atoms, k=rng.randint(1, 3))
    return HornProblem(rules, {name: rng.choice(costs) for name in hypotheses}, goals, sets)


def chain(depth, *, shortcuts=False):
    """Each link needs the next and a hypothesis; with shortcuts, the next or a dear hypothesis."""
    rules = [(f"p{depth}", ["last"])]
    for link in range(depth):
        parts = [f"p{link + 1}", f"h{link}"]
        rules += [(f"p{link}", [part]) for part in parts] if shortcuts else [(f"p{link}", parts)]
    costs = {f"h{link}": 2 if shortcuts else 1 for link in range(depth)}
    return HornProblem(rules, costs | {"last": 1}, ["p0"])
