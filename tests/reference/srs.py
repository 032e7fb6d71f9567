"""Spread-Repair-Shrink and Spread-Repair, with sets and full scans."""

from collections import Counter

from nogood.kernels.random import key_for
from tests.reference.draws import draw, random_start
from tests.reference.fuzzy import changed


class SRS:
    def __init__(self, p, seed, repair=3, order="depth", max_reopenings=1, shrinks=True):
        self.p, self.rule, self.order = p, repair, order
        self.max_reopenings, self.shrinks = max_reopenings, shrinks
        self.values, self.key, self.drawn = random_start(p.sizes, seed), key_for(seed, "ties"), 0
        self.counters, self.rises = Counter(), [p.cmin(self.values)]

    def pick(self, items):
        self.drawn += 1
        return items[draw(self.key, self.drawn - 1) % len(items)]

    def repair(self, c):
        p, old, cmin, scores = self.p, self.values, self.p.cmin(self.values), {}
        self.counters["repairs"] += 1
        floors = {d: p.degree(d, old) if self.rule == 1 else cmin for d in p.neighbors(c)}
        for x in p.scopes[c]:
            for value in range(p.sizes[x]):
                new = changed(old, x, value)
                is_admissible = all(p.degree(d, new) >= floor for d, floor in floors.items())
                if is_admissible and p.degree(c, new) > p.degree(c, old):
                    scored = [c, *floors] if self.rule == 2 else [c]
                    scores[x, value] = min(p.degree(d, new) for d in scored)
        if scores:
            best = [move for move, score in scores.items() if score == max(scores.values())]
            self.values = changed(old, *self.pick(best))
            self.counters["moves"] += 1
            if p.cmin(self.values) > cmin:
                self.rises.append(p.cmin(self.values))
        return bool(scores)

    def run(self):
        """Give the reason for stopping."""
        idle = 0
        while idle < max(50, len(self.p.all)):
            before = self.p.cmin(self.values)
            if not self.round():
                return "exhausted"
            idle = idle + 1 if self.p.cmin(self.values) == before else 0
        return "plateau"

    def round(self):
        p, first, reopenings = self.p, self.values, Counter()
        self.counters["rounds"] += 1
        worst = [c for c in p.all if p.degree(c, first) == p.cmin(first)]
        if not worst:
            return False
        roots = set(worst if self.shrinks else [self.pick(worst)])
        paths, opened = {c: [c] for c in roots}, set(roots)  # from the root, for nodes not outside
        keys = {
            "depth": lambda c: len(paths[c]),
            "degree": lambda c: p.degree(c, self.values),
            "change": lambda c: -abs(p.degree(c, self.values) - p.degree(c, first)),
        }
        while roots:
            if not opened:
                return False
            least = min(map(keys[self.order], opened))
            c = self.pick([c for c in sorted(opened) if keys[self.order](c) == least])
            opened.remove(c)
            u = None
            for node in reversed(paths[c]):
                if not self.repair(node):
                    break
                if not self.shrinks:
                    return True
                u = node
            if u in roots or (u not in (None, c) and reopenings[u] < self.max_reopenings):
                paths = {d: path for d, path in paths.items() if u not in path[:-1]}
                opened &= set(paths)
                if u in roots:
                    roots.remove(u)
                    del paths[u]
                else:
                    opened.add(u)
                    reopenings[u] += 1
                    self.counters["shrinks"] += 1
            else:
                children = set(p.neighbors(c)) - set(paths)
                paths |= {d: [*paths[c], d] for d in children}
                opened |= children
                self.counters["spreads"] += 1
        return True
