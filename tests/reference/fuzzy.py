"""Fuzzy CSPs as plain data, small random ones, and brute force."""

import itertools

import numpy as np

from nogood import FuzzyCSP


class Plain:
    """Variables are numbers, values are indices, and a table maps tuples to degrees."""

    def __init__(self, problem):
        self.sizes = [len(domain) for domain in problem.domains]
        self.scopes = [[problem.names.index(x) for x in c["scope"]] for c in problem.constraints]
        self.tables = [dict(np.ndenumerate(c["degrees"])) for c in problem.constraints]
        self.all = range(len(self.scopes))

    def on(self, x):
        return [c for c in self.all if x in self.scopes[c]]

    def neighbors(self, c):
        return [d for d in self.all if d != c and set(self.scopes[c]) & set(self.scopes[d])]

    def tuple_of(self, c, values):
        return tuple(values[x] for x in self.scopes[c])

    def degree(self, c, values):
        return self.tables[c][self.tuple_of(c, values)]

    def cmin(self, values):
        return min((self.degree(c, values) for c in self.all), default=1)


def changed(values, x, value):
    return [*values[:x], value, *values[x + 1 :]]


def optimum(problem):
    """Give the best Cmin, from an array that holds the Cmin of every assignment."""
    sizes = [len(domain) for domain in problem.domains]
    grid, cmins = np.indices(sizes, sparse=True), np.ones(sizes)
    for c in problem.constraints:
        places = tuple(grid[problem.names.index(x)] for x in c["scope"])
        cmins = np.minimum(cmins, np.array(c["degrees"])[places])
    return cmins.max()


def small_fuzzy(rng, most_arity=4, sizes=None):
    """Draw a problem, often with tied degrees, repeated scopes or isolated variables."""
    sizes = sizes or [rng.randint(1, 5) for _ in range(rng.randint(1, 7))]
    variables = {f"x{x}": range(size) for x, size in enumerate(sizes)}
    steps, constraints = rng.choice([1, 3, 10, 10**6]), []
    for _ in range(rng.randint(0, 12)):
        arity = min(rng.choice([1, 2, 2, 2, 3, 4]), most_arity, len(sizes))
        scope = rng.sample(list(variables), arity)
        shape = [len(variables[x]) for x in scope]
        degrees = np.random.default_rng(rng.getrandbits(32)).random(shape) ** 0.5
        constraints.append((scope, np.round(degrees * steps) / steps))
    return FuzzyCSP(variables, constraints)


def chain(*tables):
    """Join x0 to x1, x1 to x2 and so on, by tables of hundredths."""
    sizes = [len(table) for table in tables] + [len(tables[-1][0])]
    variables = {f"x{x}": range(size) for x, size in enumerate(sizes)}
    scopes = itertools.pairwise(variables)
    return FuzzyCSP(variables, zip(scopes, (np.array(t) / 100 for t in tables), strict=True))
