"""A label is a PATRICIA tree over the bits of its environments.

Each branch bounds the sizes and signatures beneath it. A search for proper subsets or supersets
thus ends at the root of a label of equal sizes, and elsewhere skips most subtrees.
"""

from nogood.kernels.arrays import NONE, span
from nogood.kernels.atms.environments import SIGNATURE, first_difference, is_within
from nogood.kernels.atms.state import END, LIVE, PARTIAL, Probe, Store
from nogood.kernels.bits import has_bit, lowest_bit
from nogood.kernels.jit import helper


@helper
def has_subset(store: Store, probe: Probe, node: int, most: int, ignored: int) -> bool:
    """Look for a subset of the probe with at most so many assumptions, not in an ignored state."""
    absent, stack = ~probe.dense[SIGNATURE], store.stack
    stack[0], depth, work, is_found = store.nodes[node].root, 1, 0, False
    while depth and not is_found:
        depth -= 1
        at = stack[depth]
        while at > 0:
            branch = store.branches[at]
            work += 2
            if branch.common & absent or branch.least > most:
                at = END
            elif has_bit(probe.dense, branch.test):
                stack[depth], at = branch.low, branch.high
                depth += 1
            else:
                at = branch.low
        if at < 0:
            entry = store.entries[-at]
            if not entry.signature & absent and entry.size <= most and entry.state != ignored:
                words = span(store.words, entry.start, entry.start + entry.length)
                is_found = is_within(words, probe.dense)
                work += entry.length
    store.tally.work += work
    return is_found


@helper
def add(store: Store, probe: Probe, node: int) -> int:
    """Put the probe in a label, and give its entry, whose state is not set; END if it is there."""
    signature, size = probe.dense[SIGNATURE], probe.shape.size
    parent, at, test, work = END, store.nodes[node].root, 0, 0
    while at > 0:
        branch = store.branches[at]
        test = lowest_bit(signature ^ branch.common)
        if test < min(branch.test, 64):  # in a bit on which all beneath it agree
            break
        branch.common &= signature
        branch.union |= signature
        branch.least, branch.most = min(branch.least, size), max(branch.most, size)
        parent, at = at, branch.high if has_bit(probe.dense, branch.test) else branch.low
        work += 4
    store.tally.work += work
    if at < 0:
        nearest = store.entries[-at]
        words = span(store.words, nearest.start, nearest.start + nearest.length)
        test = first_difference(probe, nearest.signature, words)
        if test == NONE:
            return END
        while parent != END and store.branches[parent].test > test:
            parent, at = store.branches[parent].parent, parent
    new = append(store, probe, node)
    if at != END:
        add_fork(store, probe, new, test, at)
        store.branches[new].parent = parent
    replace(store, node, parent, at, -new if at == END else new)
    return new


@helper
def append(store: Store, probe: Probe, node: int) -> int:
    tally = store.tally
    entry = store.entries[tally.entries]
    entry.signature, entry.node, entry.parent = probe.dense[SIGNATURE], node, END
    entry.start, entry.length, entry.size = tally.words, probe.shape.length, probe.shape.size
    for place in range(entry.length):
        word = store.words[entry.start + place]
        word.index, word.bits = probe.words[place].index, probe.words[place].bits
    tally.words += entry.length
    tally.entries += 1
    return tally.entries - 1


@helper
def add_fork(store: Store, probe: Probe, new: int, test: int, at: int) -> None:
    """Hang a new entry and an old subtree from the entry's own branch."""
    entry, fork = store.entries[new], store.branches[new]
    if at > 0:
        below = store.branches[at]
        common, union, least, most = below.common, below.union, below.least, below.most
        below.parent = new
    else:
        other = store.entries[-at]
        common, union, least, most = other.signature, other.signature, other.size, other.size
        other.parent = new
    fork.common, fork.union = common & entry.signature, union | entry.signature
    fork.least, fork.most = min(least, entry.size), max(most, entry.size)
    fork.test, entry.parent = test, new
    if has_bit(probe.dense, test):
        fork.low, fork.high = at, -new
    else:
        fork.low, fork.high = -new, at


@helper
def remove(store: Store, gone: int) -> None:
    """Take an entry out of its tree. It keeps its words, so that a rollback can bring it back."""
    entry = store.entries[gone]
    store.nodes[entry.node].live -= entry.state == LIVE
    store.tally.removals += entry.node != PARTIAL
    entry.state = -1 - store.tally.removals
    if entry.parent == END:
        store.nodes[entry.node].root = END
        return
    fork = store.branches[entry.parent]
    sibling = fork.low if fork.high == -gone else fork.high
    if sibling > 0:
        store.branches[sibling].parent = fork.parent
    else:
        store.entries[-sibling].parent = fork.parent
    replace(store, entry.node, fork.parent, entry.parent, sibling)


@helper
def replace(store: Store, node: int, parent: int, old: int, new: int) -> None:
    if parent == END:
        store.nodes[node].root = new
    elif store.branches[parent].low == old:
        store.branches[parent].low = new
    else:
        store.branches[parent].high = new
