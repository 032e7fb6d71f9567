"""Brute force for separable problems in their JSON form, and the paper's search in plain Python."""

import itertools
import math
import operator
from fractions import Fraction

HOLDS = {"<=": operator.le, ">=": operator.ge, "=": operator.eq}


def random_data(rng, alike=False, most=5):
    """A small problem. Some have decimals, equalities, gaps in their rows or no objective."""
    names = [f"x{i}" for i in range(rng.randint(1, most))]
    common, unit = rng.randint(1, 4), rng.choice([1, 1, 1, 4])
    variables = {name: list(range(common if alike else rng.randint(1, 4))) for name in names}

    def table(size):
        return [rng.randint(-4, 9) / unit for _ in range(size)]

    def terms():
        if alike:
            return dict.fromkeys(names, table(common))
        return {name: table(len(variables[name])) for name in names if rng.random() < 0.8}

    rows = [
        {"name": f"r{k}", "terms": terms(), "op": rng.choice(["<=", "<=", ">=", ">=", "="])}
        for k in range(rng.randint(0, 3))
    ]
    for row in rows:
        row["bound"] = random_bound(rng, row)
    objective = {"sense": rng.choice(["min", "max"]), "terms": terms()}
    return {"variables": variables, "rows": rows} | (
        {"objective": objective} if rng.random() < 0.8 else {}
    )


def random_bound(rng, row):
    return sum(map(rng.choice, row["terms"].values())) + rng.choice([0, 0, 0, 0.5, -2, 3])


def assignments(data):
    """Give the objective and the rows' sums, by name, of every assignment."""

    def total(terms):
        return sum(Fraction(str(table[chosen[name]])) for name, table in terms.items())

    for places in itertools.product(*(range(len(d)) for d in data["variables"].values())):
        chosen = dict(zip(data["variables"], places, strict=True))
        objective = total(data["objective"]["terms"]) if "objective" in data else None
        yield objective, {row["name"]: total(row["terms"]) for row in data["rows"]}


def best(data, listed, bounds=()):
    """Give the status and the objective that an exact solver must report."""
    bounds = {row["name"]: row["bound"] for row in data["rows"]} | dict(bounds)
    kept = [
        objective
        for objective, sums in listed
        if all(HOLDS[r["op"]](sums[r["name"]], bounds[r["name"]]) for r in data["rows"])
    ]
    if not kept:
        return "infeasible", None
    if "objective" not in data:
        return "feasible", None
    return "optimal", {"min": min, "max": max}[data["objective"]["sense"]](kept)


def count_justifications(weights, bounds, optimizes):
    """Faithful mode without bans. `weights[i][v]` has a number for each row of the form <=."""
    n, rows, bounds = len(weights), range(len(bounds)), list(bounds)
    store = [
        [
            [0 if j == k else math.inf for j in rows]
            for k in rows
            if not any(value[k] for variable in weights[:level] for value in variable)
        ]
        for level in range(n + 1)
    ]
    chosen, count = [variable[0] for variable in weights], 0

    def witness(level):
        residual = [bounds[k] - sum(value[k] for value in chosen[level:]) for k in rows]
        return next((t for t in store[level] if all(map(operator.gt, t, residual))), None)

    def attempt(i):
        sums = []
        for value in weights[i]:
            chosen[i] = value
            if (found := witness(i)) is None:
                return True
            sums.append(list(map(operator.add, found, value)))
        store[i + 1].append([min(column) for column in zip(*sums, strict=True)])
        return False

    while True:
        i = 0 if witness(0) else -1
        while 0 <= i < n:
            failed = not attempt(i)
            count += failed
            i += 1 if failed else -1
        if i == n or not optimizes:
            return count
        bounds[0] = sum(value[0] for value in chosen) - 1
