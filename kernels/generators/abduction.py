"""Drawing the bodies, the planted proof and the inconsistent sets of the family `abduction`.

Here the derived atoms come first, goals foremost, and a body holds only atoms above its head.
"""

from typing import NamedTuple

from nogood.kernels.arrays import NONE, Ints, Long, Longs, Record, row, span
from nogood.kernels.jit import DONE, PAUSED, helper, kernel
from nogood.kernels.random import Stream, below
from nogood.kernels.sets import RowSet, add_row, find_row

MOST_OCCURRENCES = 10
_TRIES = 100  # blind draws for a slot, before every atom is tried in turn


class Progress(Record):
    goals: Long
    placed: Long  # atoms
    empty: Long  # the used length of the array of that name
    filled: Long  # rules
    planted: Long  # derived atoms
    sets: Long  # how many are wanted
    attempts: Long  # left for those: a tiny instance may have no room for them all


class State(NamedTuple):
    stream: Stream
    now: Progress
    rule_offsets: Longs  # per derived atom: its rules
    heads: Ints  # per rule
    body_offsets: Longs
    slots: Ints  # all bodies; NONE where empty
    empty: Ints  # the empty slots of the heads below the next atom to place
    occurrences: Ints  # per atom
    needed: Ints  # per atom: whether the planted proof has it
    members: Ints  # 3: the set being drawn
    inconsistent: RowSet


@kernel
def advance(s: State, budget: int) -> int:
    now = s.now
    for _ in range(budget // 16):
        if now.placed < len(s.needed):
            place(s, now.placed)
            now.placed += 1
        elif now.filled < len(s.heads):
            fill(s, now.filled)
            now.filled += 1
        elif now.planted < len(s.rule_offsets) - 1:
            plant(s, now.planted)
            now.planted += 1
        elif s.inconsistent.size.used < now.sets and now.attempts:
            forbid(s)
            now.attempts -= 1
        else:
            return DONE
    return PAUSED


@helper
def place(s: State, atom: int) -> None:
    """Put an atom that is no goal into an empty slot, and offer its own slots to later atoms."""
    now = s.now
    if atom >= now.goals:
        index = below(s.stream, now.empty)
        s.slots[s.empty[index]] = atom
        s.occurrences[atom] += 1
        now.empty -= 1
        s.empty[index] = s.empty[now.empty]
    if atom < len(s.rule_offsets) - 1:
        first, end = s.rule_offsets[atom], s.rule_offsets[atom + 1]
        for slot in range(s.body_offsets[first], s.body_offsets[end]):
            s.empty[now.empty] = slot
            now.empty += 1


@helper
def fill(s: State, rule: int) -> None:
    """Fill the rest of a body. A slot that no atom can take stays empty."""
    body = row(s.body_offsets, s.slots, rule)
    lowest = max(s.heads[rule] + 1, s.now.goals)
    choices = len(s.needed) - lowest
    for slot in range(len(body)):
        tried = 0
        while body[slot] == NONE and tried < _TRIES + choices:
            atom = lowest + (below(s.stream, choices) if tried < _TRIES else tried - _TRIES)
            tried += 1
            if fits(s, atom, body):
                body[slot] = atom
                s.occurrences[atom] += 1


@helper
def fits(s: State, atom: int, others: Ints) -> bool:
    for other in others:
        if other == atom:
            return False
    return bool(s.occurrences[atom] < MOST_OCCURRENCES)


@helper
def plant(s: State, atom: int) -> None:
    if atom < s.now.goals or s.needed[atom]:
        first = s.rule_offsets[atom]
        rule = first + below(s.stream, s.rule_offsets[atom + 1] - first)
        for part in row(s.body_offsets, s.slots, rule):
            if part != NONE:
                s.needed[part] = True


@helper
def forbid(s: State) -> None:
    """Draw two or three hypotheses, and keep them as an inconsistent set if they can be one."""
    first = len(s.rule_offsets) - 1
    members, spare = span(s.members, 0, 2 + below(s.stream, 2)), 0
    for count in range(len(members)):
        atom = first + below(s.stream, len(s.needed) - first)
        if not fits(s, atom, span(members, 0, count)):
            return
        spare += not s.needed[atom]
        members[count] = atom
        for index in range(count, 0, -1):  # sorted, so that equal sets are equal rows
            if members[index - 1] > atom:
                members[index - 1], members[index] = atom, members[index - 1]
    if spare and find_row(s.inconsistent, members) == NONE:
        add_row(s.inconsistent, members)
        for atom in members:
            s.occurrences[atom] += 1
