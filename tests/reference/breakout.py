"""Distributed Breakout by agents that know only what their neighbors have sent."""

from collections import Counter

from tests.reference.csp import violated
from tests.reference.draws import cheapest, random_start


def breakout(sizes, nogoods, seed, max_cycles):
    """Return the status, the values, the counters and the violations after each cycle."""
    agents, values = range(len(sizes)), random_start(sizes, seed)
    weights, counters, trace = [1] * len(nogoods), Counter(), []
    held = [[i for i, g in enumerate(nogoods) if me in dict(g)] for me in agents]
    neighbors = [{x for i in held[me] for x, _ in nogoods[i]} - {me} for me in agents]

    def send(kind, contents):
        counters[f"{kind}_messages"] += sum(map(len, neighbors))
        return [{x: contents[x] for x in neighbors[me]} for me in agents]

    def broken(me, view, value):
        return [i for i in held[me] if violated(nogoods[i], view | {me: value})]

    views = send("ok", values)
    for cycle in range(1, max_cycles + 1):
        if cycle % 2 == 0:
            costs = [
                {v: sum(weights[i] for i in broken(me, views[me], v)) for v in range(sizes[me])}
                for me in agents
            ]
            gains = [costs[me][values[me]] - min(costs[me].values()) for me in agents]
            heard = send("gain", gains)
            counters["maxcck"] += max(sizes[me] * len(held[me]) for me in agents)
        elif cycle > 1:
            for me in agents:
                if gains[me] and all((gains[me], -me) > (g, -x) for x, g in heard[me].items()):
                    values[me] = cheapest(costs[me], seed, cycle * len(sizes) + me)
                    counters["moves"] += 1
                elif costs[me][values[me]] and not gains[me] and not any(heard[me].values()):
                    for i in broken(me, views[me], values[me]):
                        weights[i] += 1
                    counters["breakouts"] += 1
            views = send("ok", values)
        counters["cycles"] = cycle
        trace.append(sum(violated(g, values) for g in nogoods))
        if not trace[-1]:
            break
    return "unknown" if trace[-1] else "feasible", values, counters, trace
