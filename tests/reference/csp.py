"""CSPs as plain data, small random ones, and brute force."""

import itertools

from nogood import CSP


def plain(problem):
    """Give the domain sizes, and each nogood as a sorted tuple of (variable, value) indices."""
    number = {name: index for index, name in enumerate(problem.names)}
    nogoods = [
        tuple(sorted((number[x], problem.domains[number[x]].index(v)) for x, v in nogood.items()))
        for nogood in problem.nogoods
    ]
    return [len(domain) for domain in problem.domains], nogoods


def violated(nogood, values):
    return all(values[variable] == value for variable, value in nogood)


def solutions(problem):
    assignments = [
        dict(zip(problem.names, values, strict=True))
        for values in itertools.product(*problem.domains)
    ]
    nogoods = problem.nogoods
    return [a for a in assignments if not any(nogood.items() <= a.items() for nogood in nogoods)]


def small_csp(rng):
    """Unequal domains, unary and repeated nogoods, isolated variables, at times no nogood."""
    variables = {f"x{i}": range(rng.choice([1, 2, 2, 3, 4])) for i in range(rng.randint(1, 7))}
    nogoods = []
    for _ in range(rng.randint(0, 4 * len(variables))):
        scope = rng.sample(list(variables), min(rng.choice([1, 2, 2, 2, 3, 3, 4]), len(variables)))
        nogoods.append({name: rng.choice(variables[name]) for name in scope})
    return CSP(variables, nogoods)
