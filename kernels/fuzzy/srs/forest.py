"""The forest of constraints that Spread grows and Shrink prunes, and its open list.

A step costs time for the nodes that it opens, closes or puts outside, never for all r.
"""

from nogood.kernels.arrays import NONE, row
from nogood.kernels.fuzzy.srs.state import BY_DEGREE, BY_DEPTH, CLOSED, OPEN, OUTSIDE, State
from nogood.kernels.fuzzy.srs.tournament import ABSENT, key_of, set_key, tied_item
from nogood.kernels.jit import helper
from nogood.kernels.random import below

TREE_WORK = 8  # for one change in a tournament tree


@helper
def refresh(s: State, c: int) -> None:
    """Reset what a node holds per round, when a round first touches it."""
    node = s.nodes[c]
    if node.round != s.counters.rounds:
        node.round, node.first_degree, node.reopenings = s.counters.rounds, key_of(s.worst, c), 0


@helper
def enlist(s: State, c: int) -> None:
    """Put a node on the open list, or correct its place there."""
    node = s.nodes[c]
    node.state = OPEN
    if s.settings.order == BY_DEPTH:
        key = float(node.depth)
    elif s.settings.order == BY_DEGREE:
        key = key_of(s.worst, c)
    else:
        key = -abs(key_of(s.worst, c) - node.first_degree)
    set_key(s.open, c, key)
    s.now.work += TREE_WORK


@helper
def open_node(s: State, c: int, parent: int) -> None:
    refresh(s, c)
    node = s.nodes[c]
    node.parent, node.child, node.depth = parent, NONE, 0
    if parent != NONE:
        node.depth = s.nodes[parent].depth + 1
        node.sibling, s.nodes[parent].child = s.nodes[parent].child, c
    enlist(s, c)


@helper
def take_first(s: State) -> int:
    """Close the first node of the open list, ties at random."""
    c = tied_item(s.open, below(s.stream, s.open[1].ties))
    set_key(s.open, c, ABSENT)
    s.nodes[c].state = CLOSED
    return c


@helper
def note_degree(s: State, c: int, degree: float) -> None:
    refresh(s, c)
    set_key(s.worst, c, degree)
    s.now.work += TREE_WORK
    if s.settings.order != BY_DEPTH and s.nodes[c].state == OPEN:
        enlist(s, c)


@helper
def spread(s: State, c: int) -> None:
    """Open the neighbors that are outside, as c's children."""
    p = s.problem
    for x in row(p.scope_offsets, p.scopes, c):
        incidences = row(p.incidence_offsets, p.incidences, x)
        s.now.work += len(incidences)
        for incidence in incidences:
            if s.nodes[incidence.constraint].state == OUTSIDE:
                open_node(s, incidence.constraint, c)
    s.counters.spreads += 1


@helper
def prune(s: State, top: int) -> None:
    """Put a node's descendants outside."""
    c = top
    while c != top or s.nodes[top].child != NONE:
        node = s.nodes[c]
        if node.child != NONE:
            c, node.child = node.child, s.nodes[node.child].sibling
        else:
            set_key(s.open, c, ABSENT)
            node.state, c = OUTSIDE, node.parent
            s.now.work += TREE_WORK
