"""Finding the nogoods that an agent's values would violate.

Between cycles every held nogood is either on the watch list of one of its false literals, or
loose. A loose one is dealt to its holders as notes, afresh in every cycle.
"""

from nogood.kernels.arrays import NONE, Ints, Table, row
from nogood.kernels.bits import set_bit
from nogood.kernels.distributed.awc.links import is_guessing
from nogood.kernels.distributed.awc.state import Agent, Nogood, Note, Progress, State, agent_of
from nogood.kernels.jit import helper


@helper
def weakest(s: State, index: int) -> int:
    """Give the lowest rank in a violated nogood, or else ~literal for a false literal of it."""
    nogood, seen = s.nogoods[index], s.seen
    lowest = min(seen[nogood.a], seen[nogood.b], seen[nogood.c], seen[nogood.d])
    if (nogood.length > 4) & (lowest >= 0):
        for literal in row(s.store.offsets, s.store.values, index):
            lowest = min(lowest, seen[literal])
    return int(lowest)


@helper
def watch(watchers: Ints, nogoods: Table[Nogood], nogood: int, literal: int) -> None:
    nogoods[nogood].next = watchers[literal]
    watchers[literal] = nogood


@helper
def loosen_watchers(s: State, literal: int) -> None:
    """Empty the watch list of a literal that has become true."""
    nogood = s.watchers[literal]
    s.watchers[literal] = NONE
    while nogood != NONE:
        s.loose[s.now.loose].nogood = nogood
        s.now.loose += 1
        nogood = s.nogoods[nogood].next


@helper
def settle(s: State) -> int:
    """Watch each loose nogood that can be watched. Return how many originals are violated."""
    kept = violations = 0
    for index in range(s.now.loose):
        nogood = s.loose[index].nogood
        found, born = weakest(s, nogood), s.nogoods[nogood].born
        if found < 0 and born != s.now.cycle:
            watch(s.watchers, s.nogoods, nogood, ~found)
        else:
            s.loose[kept].nogood, s.loose[kept].weakest = nogood, found
            kept += 1
            violations += born == 0
    s.now.work += 4 * s.now.loose
    s.now.loose = kept
    return violations


@helper
def deal(s: State) -> bool:
    """Note each loose nogood for the holders to whom it may matter, and wake those that may
    see it as a violated higher nogood. Return False, having done nothing, when out of room."""
    now = s.now
    now.notes = now.notes_wanted = 0
    for index in range(now.loose):
        now.notes_wanted += s.nogoods[s.loose[index].nogood].length
    if now.notes_wanted > len(s.notes):
        return False
    for index in range(now.loose):
        nogood, found = s.loose[index].nogood, s.loose[index].weakest
        young = s.nogoods[nogood].born >= now.cycle - 1
        if found >= 0:
            set_bit(s.woken, agent_of(found))
        else:
            dissenter = s.agents[s.problem.owner[~found]]
            add_note(now, s.notes, dissenter, nogood, ~found)
            if not is_guessing(dissenter, now.cycle):
                continue  # so all the others know that its literal is false
        for literal in row(s.store.offsets, s.store.values, nogood):
            holder = s.problem.owner[literal]
            guesses = young and is_guessing(s.agents[holder], now.cycle)
            if found >= 0 or (guesses and literal != ~found):
                add_note(now, s.notes, s.agents[holder], nogood, literal)
            if guesses and s.seen[literal] >= 0:
                set_bit(s.woken, holder)
    now.work += now.notes_wanted
    return True


@helper
def add_note(now: Progress, notes: Table[Note], agent: Agent, nogood: int, literal: int) -> None:
    note = notes[now.notes]
    note.nogood, note.literal = nogood, literal
    note.next = agent.inbox if agent.dealt == now.cycle else NONE
    agent.inbox, agent.dealt = now.notes, now.cycle
    now.notes += 1


@helper
def read_notes(s: State, me: int) -> None:
    """Start an agent's options from its notes. That is all there is against its present value."""
    first, s.now.hits = s.problem.domain_offsets[me], 0
    for value in range(s.problem.domain_offsets[me + 1] - first):
        s.options[value].higher = s.options[value].lower = 0
    index = s.agents[me].inbox
    while index != NONE:
        note = s.notes[index]
        weigh(s, s.agents[me], note.nogood, note.literal - first)
        index = note.next


@helper
def read_watches(s: State, me: int) -> None:
    """Complete an agent's options. A nogood that another agent can watch moves there."""
    first = s.problem.domain_offsets[me]
    for literal in range(first, s.problem.domain_offsets[me + 1]):
        nogood = s.watchers[literal]
        s.watchers[literal] = NONE
        while nogood != NONE:
            following = s.nogoods[nogood].next
            found = weigh(s, s.agents[me], nogood, literal - first)
            watch(s.watchers, s.nogoods, nogood, ~found if found < 0 else literal)
            nogood = following


@helper
def weigh(s: State, agent: Agent, nogood: int, value: int) -> int:
    """Count a nogood against a value if its other literals are true. Return its `weakest`."""
    found, size, option = weakest(s, nogood), s.nogoods[nogood].length, s.options[value]
    s.now.work += size
    if found < agent.rank:
        option.lower += found >= 0
        return found
    # The smallest; then the one whose lowest agent ranks highest; then the oldest.
    best = (option.reason_size, -option.reason_rank, option.reason)
    if option.higher == 0 or (size, -found, nogood + 0) < best:
        option.reason, option.reason_size, option.reason_rank = nogood, size, found
    option.higher += 1
    s.hits[s.now.hits].nogood, s.hits[s.now.hits].value = nogood, value
    s.now.hits += 1
    return found
