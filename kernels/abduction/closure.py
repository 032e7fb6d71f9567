"""The AND/OR network of a Horn problem, and the closure of a changing set of hypotheses in it."""

from typing import NamedTuple

from nogood.kernels.arrays import (
    Float,
    Floats,
    Int,
    Ints,
    Long,
    Longs,
    Record,
    Table,
    invert,
    row,
    span,
)
from nogood.kernels.jit import DONE, PAUSED, helper, kernel

LEAF, AND, OR = 0, 1, 2


class Network(NamedTuple):
    """Node i is the leaf of hypothesis i. The other nodes of the rules follow, up to `size`.

    Then comes an AND node over each inconsistent set, and last the root: one over the goals.
    """

    size: int
    costs: Floats  # per leaf
    kinds: Ints
    child_offsets: Longs
    children: Ints
    cycles: Ints  # per node: 0, or the number of its strongly connected component if on a cycle


class Tally(Record):
    work: Long
    violated: Long  # inconsistent sets that hold
    penalty: Float  # what their weights have added since it was last cleared
    visited: Long  # by `improve`


class Node(Record):
    holds: Int
    missing: Int  # children that must yet come to hold; an OR node with several goes below 0


class Closure(NamedTuple):
    """What follows from the leaves that hold. It covers the nodes that are listed as parents."""

    network: Network
    now: Tally
    nodes: Table[Node]
    weights: Floats  # per inconsistent set
    parent_offsets: Longs
    parents: Ints
    queue: Ints  # per node, as are the next two
    doubted: Ints
    marks: Ints


class Improvement(NamedTuple):
    closure: Closure  # its marks are on leaves that the goals cannot do without
    order: Ints  # the leaves that hold, in the order in which to try them


@kernel
def list_parents(offsets: Longs, children: Ints, parent_offsets: Longs, parents: Ints) -> None:
    invert(offsets, children, parent_offsets, parents)


@kernel
def close(c: Closure) -> None:
    chain_forward(c)


@helper
def chain_forward(c: Closure) -> None:
    """Derive everything afresh from the leaves that hold."""
    net, count = c.network, 0
    c.now.violated = 0
    for index in range(len(c.nodes)):
        node, kind = c.nodes[index], net.kinds[index]
        node.missing = net.child_offsets[index + 1] - net.child_offsets[index] if kind == AND else 1
        node.holds = node.holds if kind == LEAF else node.missing == 0
        c.queue[count] = index
        count += node.holds
    c.now.work += len(c.nodes)
    spread(c, count)


@helper
def spread(c: Closure, count: int) -> None:
    """Derive what follows from the first nodes in the queue, which have just come to hold."""
    while count:
        count -= 1
        index = c.queue[count]
        tally(c, index, 1)
        for parent in row(c.parent_offsets, c.parents, index):
            node = c.nodes[parent]
            node.missing -= 1
            if node.missing <= 0 and not node.holds:
                node.holds = True
                c.queue[count] = parent
                count += 1


@helper
def set_leaf(c: Closure, leaf: int, holds: bool) -> None:
    """Assume a hypothesis that did not hold, or retract one that did."""
    c.nodes[leaf].holds = holds
    c.queue[0] = leaf
    spread(c, 1 if holds else withdraw(c))


@helper
def withdraw(c: Closure) -> int:
    """Take back what may rest on the first node in the queue. Queue and count what holds still.

    On a cycle a child that holds may do so only through its parent, so the parent falls with any
    child and is derived again: the DRed of Gupta, Mumick and Subrahmanian (1993).
    """
    count, doubted = 1, 0
    while count:
        count -= 1
        index = c.queue[count]
        tally(c, index, -1)
        for parent in row(c.parent_offsets, c.parents, index):
            node = c.nodes[parent]
            node.missing += 1
            if node.holds and (node.missing > 0 or c.network.cycles[parent]):
                node.holds = False
                c.queue[count] = c.doubted[doubted] = parent
                count += 1
                doubted += node.missing <= 0
    for index in span(c.doubted, 0, doubted):
        if c.nodes[index].missing <= 0:
            c.nodes[index].holds = True
            c.queue[count] = index
            count += 1
    return count


@helper
def tally(c: Closure, index: int, step: int) -> None:
    c.now.work += 1 + c.parent_offsets[index + 1] - c.parent_offsets[index]
    if c.network.size <= index < len(c.nodes) - 1:
        c.now.violated += step
        c.now.penalty += step * c.weights[index - c.network.size]


@helper
def goals_hold(c: Closure) -> bool:
    return c.nodes[len(c.nodes) - 1].holds != 0


@kernel
def mark(c: Closure, first: int, end: int, only_necessary: bool) -> None:
    mark_support(c, first, end, only_necessary)


@helper
def mark_support(c: Closure, first: int, end: int, only_necessary: bool) -> None:
    """Mark the nodes from `first` to `end` that hold, and those that hold beneath them.

    Marks rise in depth-first order. With `only_necessary`, stop at an OR node that has a choice:
    what is marked then is needed under any subset of the present hypotheses.
    """
    net, count, last = c.network, 0, 1
    for index in range(len(c.nodes)):
        c.marks[index] = first <= index < end and c.nodes[index].holds != 0
        c.queue[count] = index
        count += c.marks[index]
    while count:
        count -= 1
        index = c.queue[count]
        if not only_necessary or c.nodes[index].missing == 0:
            for child in row(net.child_offsets, net.children, index):
                if c.nodes[child].holds and not c.marks[child]:
                    last += 1
                    c.marks[child], c.queue[count] = last, child
                    count += 1
    c.now.work += len(c.nodes) + len(net.children)


@helper
def drop_if_redundant(c: Closure, leaf: int) -> None:
    for holds in range(2):  # a loop, so that `set_leaf` is compiled in once
        set_leaf(c, leaf, holds == 1)
        if goals_hold(c):
            break


@kernel
def improve(s: Improvement, budget: int) -> int:
    """Drop each hypothesis that the goals can do without. They hold at every pause."""
    c = s.closure
    c.now.work = 0
    while c.now.visited < len(s.order):
        if c.now.work >= budget:
            return PAUSED
        leaf = s.order[c.now.visited]
        c.now.visited += 1
        if not c.marks[leaf]:
            drop_if_redundant(c, leaf)
    return DONE
