"""A first proof of every node: the cheapest, were no hypothesis ever shared.

This is Knuth's "A Generalization of Dijkstra's Algorithm" (1977). A node is settled only after
the children that it uses, so the choices never run in a circle.
"""

from typing import NamedTuple

from nogood.kernels.abduction.closure import AND, Network
from nogood.kernels.arrays import Float, Int, Ints, Long, Longs, Record, Table, row
from nogood.kernels.jit import DONE, PAUSED, helper, kernel


class Lengths(Record):
    """The used lengths of the arrays of the same names."""

    ready: Long
    offers: Long


class Estimate(Record):
    cost: Float
    missing: Int  # children that must yet be settled; 0 for a node that is settled or ready


class Offer(Record):
    cost: Float
    node: Int
    child: Int


class State(NamedTuple):
    network: Network
    now: Lengths
    parent_offsets: Longs
    parents: Ints
    estimates: Table[Estimate]
    choices: Ints  # per OR node: its child
    ready: Ints  # nodes whose estimate is final, and not yet passed on
    offers: Table[Offer]  # a binary heap, with room for all children of OR nodes


@kernel
def estimate(s: State, budget: int) -> int:
    now, work = s.now, 0
    while work < budget:
        if now.ready:
            now.ready -= 1
            work += pass_on(s, s.ready[now.ready])
        elif now.offers:
            offer = s.offers[0]
            if s.estimates[offer.node].missing:
                s.estimates[offer.node].cost, s.choices[offer.node] = offer.cost, offer.child
                settle(s, offer.node)
            pop(s)
            work += 16
        else:
            return DONE
    return PAUSED


@helper
def pass_on(s: State, child: int) -> int:
    cost, parents = s.estimates[child].cost, row(s.parent_offsets, s.parents, child)
    for node in parents:
        parent = s.estimates[node]
        if s.network.kinds[node] == AND:
            parent.cost += cost
            parent.missing -= 1
            if parent.missing == 0:
                settle(s, node)
        elif parent.missing:
            push(s, cost, node, child)
    return 1 + len(parents)


@helper
def settle(s: State, node: int) -> None:
    s.estimates[node].missing = 0
    s.ready[s.now.ready] = node
    s.now.ready += 1


@helper
def push(s: State, cost: float, node: int, child: int) -> None:
    place = s.now.offers
    s.now.offers += 1
    while place and s.offers[(place - 1) >> 1].cost > cost:
        copy_offer(s.offers[(place - 1) >> 1], s.offers[place])
        place = (place - 1) >> 1
    offer = s.offers[place]
    offer.cost, offer.node, offer.child = cost, node, child


@helper
def pop(s: State) -> None:
    s.now.offers -= 1
    last, place = s.offers[s.now.offers], 0
    while 2 * place + 1 < s.now.offers:
        lower = 2 * place + 1
        lower += s.offers[lower + 1].cost < s.offers[lower].cost
        if s.offers[lower].cost >= last.cost:
            break
        copy_offer(s.offers[lower], s.offers[place])
        place = lower
    copy_offer(last, s.offers[place])


@helper
def copy_offer(source: Offer, target: Offer) -> None:
    target.cost, target.node, target.child = source.cost, source.node, source.child
