"""Proof annealing: simulated annealing over which child each OR node uses.

The choices never run in a circle, so they always prove the goals. Reference counts keep that
proof's hypotheses up to date, and a closure tells which inconsistent sets follow from them.
"""

import math
from typing import NamedTuple

from nogood.kernels.arrays import NONE, Float, Floats, Int, Ints, Long, Record, Table, span
from nogood.kernels.horn.closure import Closure, set_leaf
from nogood.kernels.jit import DONE, FULL, GAVE_UP, PAUSED, helper, kernel
from nogood.kernels.random import Stream, below, uniform

NO_PROOF = 2**62  # the best cost, until there is a consistent proof
IDLE_ODDS = 4  # a node outside the proof is tried once in so many sweeps


class Settings(Record):
    sweeps: Long  # in one cooling
    max_coolings: Long
    sweep_work: Long  # ends a sweep early, lest deep proofs make it quadratic
    lower_bound: Long
    hot: Float
    cold: Float
    penalty_step: Float
    most_penalty: Float
    traces: Long


class Counters(Record):
    sweeps: Long
    proposals: Long
    moves: Long


class Progress(Record):
    loaded: Long
    cost: Long
    best: Long
    temperature: Float
    next: Long  # in `open`
    tried: Long  # nodes, in this sweep
    sweep_work: Long  # spent in this sweep
    changed: Long  # the used length of the array of that name
    stamp: Long


class Node(Record):
    uses: Int  # by nodes of the proof
    first: Int  # with `end`, the children that it uses, as a span of the network's
    end: Int


class Leaf(Record):
    cost: Long  # whole, so that sums never drift
    is_watched: Int  # whether an inconsistent set can rest on it
    is_changed: Int
    is_best: Int


class State(NamedTuple):
    closure: Closure  # of what is beneath inconsistent sets
    stream: Stream
    settings: Settings
    counters: Counters
    now: Progress
    trace: Floats  # per sweep: the best cost in the user's units, or infinity
    nodes: Table[Node]
    leaves: Table[Leaf]
    open: Ints  # the OR nodes beneath the goals that have a choice
    changed: Ints  # the leaves that may differ from the best proof's
    stack: Ints  # per node
    stamps: Ints  # per node: the last search for a circle that came by


@kernel
def advance(s: State, budget: int) -> int:
    """Cool, and cool again while no proof has been consistent."""
    now, settings, tally = s.now, s.settings, s.closure.now
    tally.work = 0
    if not now.loaded:
        use(s, len(s.nodes) - 1, 1)
        keep_if_best(s)
        now.loaded = True
    while now.best > settings.lower_bound:
        if tally.work >= budget:
            return PAUSED
        if now.tried < len(s.open) and now.sweep_work < settings.sweep_work:
            before = tally.work
            visit(s, s.open[now.next])
            now.next = now.next + 1 if now.next + 1 < len(s.open) else 0
            now.tried += 1
            now.sweep_work += tally.work - before
            continue
        if settings.traces and s.counters.sweeps == len(s.trace):
            return FULL
        end_sweep(s)
        if s.counters.sweeps % settings.sweeps == 0:
            if now.best < NO_PROOF:
                return DONE
            if s.counters.sweeps // settings.sweeps == settings.max_coolings:
                return GAVE_UP
    return DONE


@helper
def visit(s: State, index: int) -> None:
    """Propose another child for an OR node. One outside the proof is scored as if needed."""
    net, node = s.closure.network, s.nodes[index]
    s.closure.now.work += 4
    is_idle = node.uses == 0
    if is_idle and below(s.stream, IDLE_ODDS):
        return
    first, end = net.child_offsets[index], net.child_offsets[index + 1]
    other = first + (below(s.stream, end - first - 1) if end - first > 2 else 0)
    other += other >= node.first
    if net.cycles[index] and rests_on(s, net.children[other], index):
        return
    old, new = net.children[node.first], net.children[other]
    s.counters.proposals += 1
    if is_idle:
        use(s, old, 1)
    cost = s.now.cost
    s.closure.now.penalty = 0.0
    use(s, new, 1)
    use(s, old, -1)
    rise = s.now.cost - cost + s.closure.now.penalty
    is_accepted = rise <= 0 or uniform(s.stream) < math.exp(-rise / s.now.temperature)
    if is_accepted:
        node.first, node.end = other, other + 1
        s.counters.moves += 1
    if not is_idle:
        keep_if_best(s)
        if is_accepted:
            return
        use(s, old, 1)
    use(s, new, -1)


@helper
def use(s: State, top: int, step: int) -> None:
    """Add 1 or -1 to a node's uses, and pass that down from all that enters or leaves the proof."""
    children, turning = s.closure.network.children, 1 if step > 0 else 0
    s.nodes[top].uses += step
    s.stack[0] = top
    count, work = int(s.nodes[top].uses == turning), 0
    while count:
        count -= 1
        index = s.stack[count]
        if index < len(s.leaves):
            turn(s, index, step)
            continue
        node = s.nodes[index]
        for child in span(children, node.first, node.end):
            s.nodes[child].uses += step
            s.stack[count] = child
            count += s.nodes[child].uses == turning
        work += node.end - node.first
    s.closure.now.work += work


@helper
def turn(s: State, index: int, step: int) -> None:
    """Account for a hypothesis that has entered or left the proof."""
    leaf = s.leaves[index]
    s.now.cost += step * leaf.cost
    s.changed[s.now.changed] = index
    s.now.changed += 1 - leaf.is_changed
    leaf.is_changed = True
    if leaf.is_watched:
        set_leaf(s.closure, index, step > 0)


@helper
def rests_on(s: State, top: int, goal: int) -> bool:
    """Tell whether the choices lead from one node to another, which is on a cycle."""
    net = s.closure.network
    s.now.stamp = s.now.stamp % (2**31 - 1) + 1
    if s.now.stamp == 1:
        for index in range(len(s.stamps)):
            s.stamps[index] = NONE
    s.stack[0] = top
    count = int(net.cycles[top] == net.cycles[goal])
    while count:
        count -= 1
        node = s.nodes[s.stack[count]]
        s.closure.now.work += node.end - node.first
        for child in span(net.children, node.first, node.end):
            if child == goal:
                return True
            if net.cycles[child] == net.cycles[goal] and s.stamps[child] != s.now.stamp:
                s.stamps[child] = s.now.stamp
                s.stack[count] = child
                count += 1
    return False


@helper
def keep_if_best(s: State) -> None:
    if s.now.cost < s.now.best and s.closure.now.violated == 0:
        s.now.best = s.now.cost
        for index in span(s.changed, 0, s.now.changed):
            s.leaves[index].is_best = s.nodes[index].uses > 0
            s.leaves[index].is_changed = False
        s.now.changed = 0


@helper
def end_sweep(s: State) -> None:
    """Raise the penalties of the violated sets, and lower the temperature."""
    c, settings = s.closure, s.settings
    for index in range(len(c.weights) if c.now.violated else 0):
        if c.nodes[c.network.size + index].holds:
            # The tenth lets a penalty overtake costs that are far above the usual ones.
            step = max(settings.penalty_step, c.weights[index] / 10)
            c.weights[index] = min(c.weights[index] + step, settings.most_penalty)
    c.now.work += 16 + len(c.weights)
    if settings.traces:
        total = 0.0
        for index in range(len(s.leaves)):
            total += c.network.costs[index] * s.leaves[index].is_best
        s.trace[s.counters.sweeps] = total if s.now.best < NO_PROOF else math.inf
        c.now.work += len(s.leaves)
    s.counters.sweeps += 1
    share = s.counters.sweeps % settings.sweeps / max(settings.sweeps - 1, 1)
    s.now.temperature = settings.hot * (settings.cold / settings.hot) ** share
    s.now.tried = s.now.sweep_work = 0
