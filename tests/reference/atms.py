"""A plain ATMS on integer bitmasks, brute force for the tagged one, and networks to try them on."""

import collections
import itertools

from nogood import FALSE


def bits_of(mask):
    while mask:
        yield mask & -mask
        mask &= mask - 1


class Twin:
    """The classic ATMS. A label is a set of masks for each size, and pairs that are nogoods are
    also kept as conflict masks, so that it is no straw man in a race."""

    def __init__(self):
        self.names = {}  # by bit
        self.labels = collections.defaultdict(lambda: collections.defaultdict(set))
        self.uses = collections.defaultdict(list)
        self.conflicts = collections.defaultdict(int)
        self.other_nogoods = []
        self.queue = {}

    def add_assumption(self, node):
        bit = 1 << len(self.names)
        self.names[bit] = node
        self.insert(node, bit)
        self.propagate()

    def add_justification(self, antecedents, consequent):
        for node in antecedents:
            self.uses[node].append((antecedents, consequent))
        self.join({0}, antecedents, consequent)
        self.propagate()

    def label(self, node):
        return {frozenset(map(self.names.get, bits_of(mask))) for mask in self.masks(node)}

    def masks(self, node):
        return [mask for masks in self.labels[node].values() for mask in masks]

    def is_nogood(self, mask, new):
        for bit in bits_of(new):
            if self.conflicts[bit] & mask:
                return True
        return any(nogood & mask == nogood for nogood in self.other_nogoods)

    def join(self, unions, antecedents, consequent):
        for node in antecedents:
            masks = self.masks(node)
            unions = {a | b for a in unions for b in masks if not self.is_nogood(a | b, b & ~a)}
        for mask in sorted(unions, key=int.bit_count):
            self.insert(consequent, mask)

    def insert(self, node, mask):
        label, size = self.labels[node], mask.bit_count()
        if mask in label[size]:
            return
        if any(old & mask == old for k, masks in label.items() if k < size for old in masks):
            return
        for pruned in self.labels.values() if node is FALSE else [label]:
            for k, masks in pruned.items():
                if k > size or (k == size and pruned is not label):
                    masks -= {old for old in masks if old & mask == mask}
        label[size].add(mask)
        if node is not FALSE:
            self.queue.setdefault(node, []).append(mask)
        elif size == 2:
            for bit in bits_of(mask):
                self.conflicts[bit] |= mask ^ bit
        else:
            self.other_nogoods.append(mask)

    def propagate(self):
        while self.queue:
            node = next(iter(self.queue))
            queued, label = self.queue.pop(node), self.labels[node]
            for antecedents, consequent in self.uses[node]:
                live = {mask for mask in queued if mask in label[mask.bit_count()]}
                self.join(live, [other for other in antecedents if other != node], consequent)


def minimal(sets):
    return {a for a in sets if not any(b < a for b in sets)}


class BruteForce:
    """The definitions, over all environments."""

    def __init__(self):
        self.assumptions, self.justifications, self.current = [], [], set()
        self.marks, self.holes = collections.defaultdict(set), collections.defaultdict(set)

    def add_assumption(self, node):
        if node not in self.assumptions:
            self.assumptions.append(node)

    def add_justification(self, antecedents, consequent):
        self.justifications.append((antecedents, consequent))

    def add_justifications(self, justifications):
        self.justifications += justifications

    def add_topic(self, topic, environment):
        self.clear(topic, environment)
        self.marks[topic].add(environment)

    def delete_topic(self, topic, environment):
        self.clear(topic, environment)
        if topic in self.tag(environment):
            self.holes[topic].add(environment)

    def add_current_topic(self, topic):
        self.current.add(topic)

    def delete_current_topic(self, topic):
        self.current.discard(topic)

    def clear(self, topic, environment):
        for sets in (self.marks, self.holes):
            sets[topic] = {other for other in sets[topic] if not environment <= other}

    def tag(self, environment):
        return {
            topic
            for topic, marks in self.marks.items()
            for mark in marks
            if mark <= environment and not any(mark <= d <= environment for d in self.holes[topic])
        }

    def is_blocked(self, environment):
        return any(
            mark <= environment and not any(mark <= hole for hole in self.holes[topic])
            for topic in set(self.marks) - self.current
            for mark in self.marks[topic]
        )

    def contexts(self):
        """Give all that follows from each environment."""
        found = {}
        for size in range(len(self.assumptions) + 1):
            for environment in itertools.combinations(self.assumptions, size):
                known = set(environment)
                while new := {c for a, c in self.justifications if known.issuperset(a)} - known:
                    known |= new
                found[frozenset(environment)] = known
        return found


def queens(n):
    """Give the assumptions, the justifications and the goal."""
    squares = list(itertools.product(range(n), repeat=2))
    justifications = [
        ([a, b], FALSE)
        for a, b in itertools.combinations(squares, 2)
        if a[0] != b[0] and abs(a[1] - b[1]) in (0, b[0] - a[0])
    ]
    justifications += [([square], f"row {square[0]}") for square in squares]
    justifications += [([], "rows 0")]
    justifications += [([f"rows {row}", f"row {row}"], f"rows {row + 1}") for row in range(n)]
    return squares, justifications, f"rows {n}"


def from_horn(problem):
    """Likewise, for a problem with one goal."""
    justifications = [(atoms, FALSE) for atoms in problem.inconsistent]
    justifications += [(body, head) for head, body in problem.rules]
    return list(problem.hypotheses), justifications, *problem.goals


def build(atms, assumptions, justifications):
    """Load either engine, a call at a time."""
    for node in assumptions:
        atms.add_assumption(node)
    for antecedents, consequent in justifications:
        atms.add_justification(antecedents, consequent)
    return atms
