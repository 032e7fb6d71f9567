"""Fuzzy GENET and threshold breakout. Each returns its best values and its counters."""

import itertools
from collections import Counter

from nogood.kernels.random import key_for
from tests.reference.draws import cheapest, draw, random_start
from tests.reference.fuzzy import changed


def orders(n, seed):
    order, counters, key = list(range(n)), itertools.count(), key_for(seed, "ties")
    while True:
        for last in range(n - 1, 0, -1):
            other = draw(key, next(counters)) % (last + 1)
            order[last], order[other] = order[other], order[last]
        yield order


def millionths(degree):
    return int((1 - degree) * 10**6 + 0.5)


def genet(p, seed, max_checks, learn="worst"):
    best = values = random_start(p.sizes, seed)
    penalties = [{t: millionths(degree) for t, degree in table.items()} for table in p.tables]
    counters = Counter()
    for order in orders(len(p.sizes), seed):
        before = values
        for x in order:
            if p.cmin(best) == 1 or counters["checks"] >= max_checks:
                return best, counters
            costs = {
                v: sum(penalties[c][p.tuple_of(c, changed(values, x, v))] for c in p.on(x))
                for v in range(p.sizes[x])
            }
            counters["checks"] += p.sizes[x] * len(p.on(x))
            if costs[values[x]] > min(costs.values()):
                values = changed(values, x, cheapest(costs, seed, ~counters["checks"]))
                counters["moves"] += 1
        counters["sweeps"] += 1
        best = max(best, values, key=p.cmin)
        if values == before:
            counters["breakouts"] += 1
            for c in p.all:
                if learn == "all" or p.degree(c, values) <= p.cmin(best):
                    penalties[c][p.tuple_of(c, values)] += millionths(p.degree(c, values))
    raise AssertionError("the orders never end")


def threshold_breakout(p, seed, max_checks):
    best = values = random_start(p.sizes, seed)
    weights, counters, threshold = [1] * len(p.all), Counter(), p.cmin(values)

    def violated(constraints, values):
        return [c for c in constraints if p.degree(c, values) <= threshold]

    for order in orders(len(p.sizes), seed):
        before = values
        for x in order:
            if threshold == 1 or counters["checks"] >= max_checks:
                return best, counters
            if violated(p.on(x), values):
                options = [changed(values, x, v) for v in range(p.sizes[x])]
                costs = [sum(weights[c] for c in violated(p.on(x), new)) for new in options]
                counters["checks"] += p.sizes[x] * len(p.on(x))
                if min(costs) < costs[values[x]]:
                    values = options[costs.index(min(costs))]
                    counters["moves"] += 1
        counters["sweeps"] += 1
        if p.cmin(values) > threshold:
            best, threshold, weights = values, p.cmin(values), [1] * len(p.all)
        elif values == before:
            counters["breakouts"] += 1
            for c in violated(p.all, values):
                weights[c] += 1
    raise AssertionError("the orders never end")
