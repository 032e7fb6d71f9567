"""Phases 4 to 7 of the SL method in plain Python, on a given network."""

import itertools
import math

from nogood.kernels.abduction.closure import AND, OR


class Twin:
    def __init__(self, net, true):
        ends, self.n, self.true = net.child_offsets.tolist(), net.size, true
        rows = [net.children[a:b].tolist() for a, b in itertools.pairwise(ends)]
        self.children, self.sets, self.goals = rows[: self.n], rows[self.n : -1], rows[-1]
        self.kinds, self.costs = net.kinds.tolist(), net.costs.tolist()
        self.clauses = [[(g, 1)] for g in self.goals] + [[(p, -1) for p in s] for s in self.sets]
        for q in range(len(self.costs), self.n):
            sign = 1 if self.kinds[q] == AND else -1
            self.clauses.append([(q, sign)] + [(p, -sign) for p in self.children[q]])
            self.clauses += [[(q, -sign), (p, sign)] for p in self.children[q]]

    def f(self, x):
        return sum(math.prod((x[p] - s * self.true) ** 2 for p, s in c) for c in self.clauses)

    def closure(self, chosen):
        known, test = set(chosen), {AND: all, OR: any}
        while new := {
            q
            for q in range(len(self.costs), self.n)
            if q not in known and test[self.kinds[q]](p in known for p in self.children[q])
        }:
            known |= new
        return known

    def beneath(self, tops, through=lambda q: True):
        found = list(tops)
        for q in found:
            found += [p for p in self.children[q] if through(q) and p not in found]
        return found

    def violated(self, chosen):
        return [p for s in self.sets if self.closure(chosen).issuperset(s) for p in s]

    def candidates(self, x, chosen):
        """Give the nodes of which the first is to be fixed, and the others stacked."""
        true = {q for q in range(self.n) if x[q] > 0}
        ands, ors = (
            [
                (q, set(self.children[q]))
                for q in sorted(self.beneath(self.goals))
                if self.kinds[q] == k
            ]
            for k in (AND, OR)
        )

        def ranked(nodes):
            return sorted(set(nodes) - true, key=lambda q: (-x[q], q))

        for nodes in (
            self.goals,
            [q for q, below in ands if below <= true],
            [q for q, below in ors if below & true],
            [p for q, below in ands if q in true for p in below],
        ):
            if ranked(nodes):
                return ranked(nodes)[:1]
        if groups := [ranked(below) for q, below in ors if q in true and not below & true]:
            return min(groups, key=lambda group: (-x[group[0]], group[0]))
        unfounded = true - self.closure(chosen)
        return ranked(self.beneath(self.goals, unfounded.__contains__))

    def drop(self, chosen, leaves, until=lambda chosen: False):
        for leaf in sorted(leaves, key=lambda leaf: (-self.costs[leaf], leaf)):
            if not until(chosen) and self.closure(chosen - {leaf}).issuperset(self.goals):
                chosen = chosen - {leaf}
        return chosen

    def lift_only(self, x, max_restarts):
        """Give the answer or None, the fixings and the restarts, of a run that never slides."""
        stack, fixings, restarts = [], 0, 0
        while True:
            chosen = {leaf for leaf in range(len(self.costs)) if x[leaf] > 0}
            is_model = all(any((x[p] > 0) == (s > 0) for p, s in c) for c in self.clauses)
            is_proof = self.closure(chosen).issuperset(self.goals) and not self.violated(chosen)
            if not (is_model and is_proof) and (nodes := self.candidates(x, chosen)):
                stack += [(node, list(x)) for node in reversed(nodes[1:])]
                x[nodes[0]] = self.true
                fixings += 1
                continue
            support = self.beneath(self.violated(chosen), self.closure(chosen).__contains__)
            chosen = self.drop(chosen, chosen & set(support), lambda c: not self.violated(c))
            if not self.violated(chosen):
                return self.drop(chosen, chosen), fixings, restarts
            if not stack or restarts == max_restarts:
                return None, fixings, restarts
            node, x = stack.pop()
            x[node] = self.true
            restarts += 1
