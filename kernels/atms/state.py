"""What the ATMS keeps. Row 0 of each pool is reserved, so that 0 ends every chain."""

from typing import NamedTuple

from nogood.kernels.arrays import Int, Ints, Long, Longs, Record, Table
from nogood.kernels.sets import PairSet

END = 0
EMPTY = 0  # the entry that holds the empty environment, and belongs to no label

# The nodes that are always there.
FALSE = 0  # its label is the nogoods
PARTIAL = 1  # its label is the partial unions of the join in progress

# The states of an entry. A removed one has -1 - n, where n counts the removals up to its own.
LIVE = 0
QUEUED = 1  # live, and not yet propagated
PARKED = 2

# What a sweep does to the entries that it finds.
IDLE, REMOVE, PARK, WAKE, GATHER = range(5)

# The phases of a join, beside IDLE.
OPENING, UNITING = 1, 2


class Word(Record):
    """An environment is a bitset of assumptions. Its nonzero words are stored, in rising order."""

    index: Long
    bits: Long


class Shape(Record):
    length: Long  # words
    size: Long  # assumptions


class Probe(NamedTuple):
    """The environment in hand, which the papers call E."""

    shape: Shape
    words: Table[Word]
    dense: Longs  # its two summaries, then all its words: see `environments`


class Entry(Record):
    """An environment in a label."""

    signature: Long  # the OR of its words
    start: Long  # of its words
    length: Int
    size: Int
    node: Int
    state: Int
    parent: Int  # the branch above it
    later: Int  # the next entry in its node's queue


class Branch(Record):
    """A fork in a label's tree. A child is a branch, or else minus an entry."""

    common: Long  # the AND of the signatures beneath it; these four bounds outlast removals
    union: Long  # their OR
    least: Int  # the smallest size beneath it
    most: Int
    test: Int  # a bit of `Probe.dense`: the first in which the entries beneath it differ
    low: Int  # the child without that bit
    high: Int
    parent: Int


class Node(Record):
    root: Int  # of its label's tree
    live: Int  # how many of its entries are LIVE
    queued: Int  # the newest of those that are QUEUED
    later: Int  # the next node in the queue
    uses: Int  # the newest of its places among the antecedents


class Tally(Record):
    work: Long
    entries: Long  # rows in use
    words: Long
    links: Long
    removals: Long
    unions: Long
    wanted: Long  # the words of the largest environment that there must be room for


class Store(NamedTuple):
    """The labels. Entry i brings branch i with it."""

    tally: Tally
    nodes: Table[Node]
    entries: Table[Entry]
    branches: Table[Branch]
    words: Table[Word]
    stack: Ints  # the subtrees that a search has yet to visit


class Link(Record):
    bits: Long
    item: Int
    next: Int


class Assumption(Record):
    """Chains of links, and their lengths."""

    conflicts: Int  # (word, bits): those with which it is a nogood; itself, if it is one alone
    nogoods: Int  # (entry, signature): the longer nogoods that hold it
    nogood_count: Int
    mentions: Int  # the nodes whose labels have held it
    mention_count: Int


class Group(Record):
    """The assumptions of one word. A node that takes up many at once is listed only here."""

    mentions: Int
    mention_count: Int


class Index(NamedTuple):
    """What is filed under each assumption."""

    assumptions: Table[Assumption]
    groups: Table[Group]
    links: Table[Link]
    mentioned: PairSet  # (node, assumption)


class Focus(NamedTuple):
    """The blockers."""

    singles: Longs  # a bitset of those with one assumption
    offsets: Longs  # the others, as ragged rows
    words: Table[Word]


class Justification(Record):
    """One without antecedents gives the empty environment, or else the assumption `assumes`."""

    consequent: Int
    assumes: Int
    start: Int  # of its antecedents, which do not repeat
    stop: Int
    watch: Int  # the place of the antecedent last seen with nothing live


class Use(Record):
    justification: Int
    next: Int  # the same node's previous place


class Sweep(Record):
    """A search for the probe's supersets, in a range of nodes or along two chains of mentions."""

    action: Long
    state: Long  # that of the entries to gather
    owner: Long  # the node in which the probe itself is spared
    node: Long
    last_node: Long
    link: Long
    more: Long
    least: Long  # the smallest size sought in the current tree
    depth: Long  # of the stack


class Join(Record):
    """One justification at work. A stage unites each left environment with each right one."""

    phase: Long
    justification: Long
    skipped: Long  # the place of the antecedent that gave the first lefts
    place: Long  # that of the next antecedent
    remaining: Long  # antecedents
    target: Long  # the node that gets this stage's unions
    assumes: Long
    is_pooled: Long  # whether the lefts are a range of entries, rather than of `picked`
    left: Long
    left_stop: Long
    right: Long  # the rights are the end of `picked`
    right_start: Long
    floor: Long  # where the partial unions start among the entries
    word_floor: Long


class Progress(Record):
    given: Long  # justifications
    linked: Long  # those that have been taken up
    first: Long  # the ends of the queue of nodes
    last: Long
    taken: Long  # the next entry to take from a node's queue
    batch: Long  # how many were taken; they open `picked`
    use: Long  # the next place at which the batch is an antecedent
    picked: Long  # rows in use
    nogoods: Long  # ever recorded, with three assumptions or more
    is_refuted: Long  # whether the empty environment is a nogood
    is_restoring: Long  # whether entries and justifications are only being filed anew


class State(NamedTuple):
    now: Progress
    join: Join
    sweep: Sweep
    probe: Probe
    store: Store
    filed: Index
    focus: Focus
    justifications: Table[Justification]
    antecedents: Ints
    uses: Table[Use]  # one for each place among the antecedents
    picked: Ints  # entries
