"""Who hears from whom, and what an agent believes while a new link is pending.

All agents that a nogood names store it in the same cycle, so links come in opposite pairs. A link
born in cycle c is requested in c and answered in c + 1; its owner reads the answer in c + 2.
"""

from nogood.kernels.arrays import Longs, Table, row, span
from nogood.kernels.bits import lowest_bit
from nogood.kernels.distributed.awc.state import TOP_RANK, Agent, Link, Progress, State, rank_of
from nogood.kernels.jit import helper
from nogood.kernels.sets import add_pairs, has_room_for_blocks


@helper
def link_holders(s: State, nogood: int, born: int) -> bool:
    """Link every two agents of a nogood. Return False when out of room; a retry does the rest."""
    literals = row(s.store.offsets, s.store.values, nogood)
    told = row(s.store.offsets, s.told, nogood)
    groups = 0
    for position in range(len(literals)):
        agent = s.problem.owner[literals[position]]
        s.spare[agent] = position
        if groups == 0 or s.groups[groups - 2] != agent >> 6:
            s.groups[groups], s.groups[groups + 1] = agent >> 6, 0
            groups += 2
        s.groups[groups - 1] |= 1 << (agent & 63)
    for literal in literals:
        me = s.problem.owner[literal]
        agent = s.agents[me]
        if not (
            has_room_for_blocks(s.linked, groups)
            and reserve(s.now, s.links, agent, min(len(literals), len(s.agents) - agent.degree))
        ):
            return False
        for group in range(0, groups, 2):
            word = s.groups[group]
            strangers = add_pairs(s.linked, me, word, s.groups[group + 1])
            while strangers:
                peer = word << 6 | lowest_bit(strangers)
                strangers &= strangers - 1
                if peer != me:
                    link = append(s.now, s.links, agent, born)
                    link.peer = peer
                    link.literal, link.priority = literals[s.spare[peer]], told[s.spare[peer]]
    s.now.work += len(literals) * groups
    return True


@helper
def reserve(now: Progress, links: Table[Link], agent: Agent, extra: int) -> bool:
    """Make room for more of an agent's links, moving them to the end of the pool if need be."""
    if agent.degree + extra <= agent.capacity:
        return True
    capacity = 2 * (agent.degree + extra)
    now.links_wanted = now.links + capacity
    if now.links_wanted > len(links):
        return False
    old = span(links, agent.first_link, agent.first_link + agent.degree)
    new = span(links, now.links, now.links + agent.degree)
    for index in range(len(old)):
        new[index] = old[index]
    agent.first_link, agent.capacity = now.links, capacity
    now.links += capacity
    return True


@helper
def append(now: Progress, links: Table[Link], agent: Agent, born: int) -> Link:
    if agent.linked != born:
        agent.linked, agent.old_degree = born, agent.degree
    link = links[agent.first_link + agent.degree]
    link.born = born
    agent.degree += 1
    now.requests += 1
    return link


@helper
def is_guessing(agent: Agent, cycle: int) -> bool:
    """Tell whether any link of an agent is pending."""
    return agent.linked >= cycle - 1


@helper
def audience(agent: Agent, cycle: int) -> int:
    """Count the agents that get its ok?: those whose requests have reached it."""
    return agent.old_degree if agent.linked == cycle else agent.degree


@helper
def has_mail(agents: Table[Agent], links: Table[Link], agent: Agent, cycle: int) -> bool:
    if agent.received == cycle or agent.linked >= cycle - 2:
        return True
    for link in span(links, agent.first_link, agent.first_link + agent.degree):
        if agents[link.peer].spoke == cycle - 1:
            return True
    return False


@helper
def top_priority(agents: Table[Agent], links: Table[Link], agent: Agent, cycle: int) -> int:
    """Give the highest priority in an agent's view."""
    top = 0
    for link in span(links, agent.first_link, agent.first_link + agent.degree):
        top = max(top, link.priority if link.born >= cycle - 1 else agents[link.peer].rank >> 32)
    return top


@helper
def enter_view(s: State, me: int) -> None:
    """Make `seen` this agent's. Its own literals all read as true and outranking everything."""
    agent = s.agents[me]
    for literal in range(s.problem.domain_offsets[me], s.problem.domain_offsets[me + 1]):
        s.seen[literal] = TOP_RANK
    for index in range(agent.first_link + agent.degree - 1, agent.first_link - 1, -1):
        link = s.links[index]
        if link.born < s.now.cycle - 1:
            break
        falsify(s.seen, s.agents[link.peer].literal)
        s.seen[link.literal] = rank_of(link.priority, link.peer)


@helper
def leave_view(s: State, me: int) -> None:
    """Make `seen` the true state again."""
    agent = s.agents[me]
    for literal in range(s.problem.domain_offsets[me], s.problem.domain_offsets[me + 1]):
        falsify(s.seen, literal)
    s.seen[agent.literal] = agent.rank
    for index in range(agent.first_link + agent.degree - 1, agent.first_link - 1, -1):
        link = s.links[index]
        if link.born < s.now.cycle - 1:
            break
        falsify(s.seen, link.literal)
        s.seen[s.agents[link.peer].literal] = s.agents[link.peer].rank


@helper
def falsify(view: Longs, literal: int) -> None:
    view[literal] = ~literal
