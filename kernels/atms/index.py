"""What is filed under each assumption: the nogoods that hold it, and the nodes that mention it."""

from nogood.kernels.arrays import NONE, Longs, span
from nogood.kernels.atms.environments import SIGNATURE, SUMMARIES, is_within
from nogood.kernels.atms.labels import has_subset
from nogood.kernels.atms.state import END, FALSE, Entry, Index, Probe, Store, Tally
from nogood.kernels.bits import lowest_bit, popcount
from nogood.kernels.jit import helper
from nogood.kernels.sets import add_pairs

MANY = 8  # more new assumptions than this in one word are mentioned as a group
LINKS_PER_WORD = 64 + MANY  # the most that one insertion takes


@helper
def add_link(tally: Tally, filed: Index, chain: int, item: int, bits: int) -> int:
    link = filed.links[tally.links]
    link.bits, link.item, link.next = bits, item, chain
    tally.links += 1
    return tally.links - 1


@helper
def mention(tally: Tally, filed: Index, probe: Probe, node: int) -> None:
    """Note that the probe's assumptions occur in a node's label."""
    for place in range(probe.shape.length):
        word = probe.words[place]
        new = add_pairs(filed.mentioned, node, word.index, word.bits)
        if popcount(new) > MANY:
            group = filed.groups[word.index]
            group.mentions = add_link(tally, filed, group.mentions, node, 0)
            group.mention_count += 1
            continue
        while new:
            assumption = filed.assumptions[64 * word.index + lowest_bit(new)]
            assumption.mentions = add_link(tally, filed, assumption.mentions, node, 0)
            assumption.mention_count += 1
            new &= new - 1


@helper
def rarest(filed: Index, probe: Probe) -> int:
    """Give the probe's assumption that the fewest nodes mention, or NONE if it has none."""
    best, fewest = NONE, 1 << 62
    for place in range(probe.shape.length):
        index, bits = probe.words[place].index, probe.words[place].bits
        while bits:
            member = 64 * index + lowest_bit(bits)
            count = filed.assumptions[member].mention_count + filed.groups[index].mention_count
            if count < fewest:
                best, fewest = member, count
            bits &= bits - 1
    return best


@helper
def file_nogood(tally: Tally, filed: Index, probe: Probe, entry: int) -> None:
    """File the probe, which is a new nogood, under each of its assumptions."""
    for place in range(probe.shape.length):
        index, bits = probe.words[place].index, probe.words[place].bits
        while bits:
            own = bits & -bits
            bits ^= own
            assumption = filed.assumptions[64 * index + lowest_bit(own)]
            if probe.shape.size > 2:
                signature = probe.dense[SIGNATURE]
                assumption.nogoods = add_link(tally, filed, assumption.nogoods, entry, signature)
                assumption.nogood_count += 1
                continue
            other = probe.words[probe.shape.length - 1 - place]
            partner = other.bits ^ own if probe.shape.size > probe.shape.length else other.bits
            link = assumption.conflicts
            while link != END and filed.links[link].item != other.index:
                link = filed.links[link].next
                tally.work += 1
            if link == END:
                link = assumption.conflicts = add_link(
                    tally, filed, assumption.conflicts, other.index, 0
                )
            filed.links[link].bits |= partner


@helper
def has_conflict(tally: Tally, filed: Index, assumption: int, dense: Longs) -> bool:
    """Tell whether an environment has a nogood of this assumption and at most one more."""
    link = filed.assumptions[assumption].conflicts
    while link != END:
        conflicts = filed.links[link]
        if conflicts.bits & dense[SUMMARIES + conflicts.item]:
            return True
        link = conflicts.next
        tally.work += 1
    return False


@helper
def has_long_nogood(store: Store, filed: Index, assumption: int, dense: Longs) -> bool:
    """Likewise for longer nogoods. One that was removed is still inconsistent."""
    link = filed.assumptions[assumption].nogoods
    store.tally.work += filed.assumptions[assumption].nogood_count
    while link != END:
        if not filed.links[link].bits & ~dense[SIGNATURE]:
            entry = store.entries[filed.links[link].item]
            if is_within(span(store.words, entry.start, entry.start + entry.length), dense):
                return True
        link = filed.links[link].next
    return False


@helper
def is_consistent(store: Store, filed: Index, probe: Probe, part: Entry, nogoods: int) -> bool:
    """Check the union of `part` and another consistent environment. A nogood would touch both.

    Long nogoods are sought in the tree of all once the chains outgrow a share of their number.
    """
    allowance = 32 + (nogoods >> 4)
    for place in range(part.start, part.start + part.length):
        index, bits = store.words[place].index, store.words[place].bits
        while bits:
            assumption = 64 * index + lowest_bit(bits)
            if has_conflict(store.tally, filed, assumption, probe.dense):
                return False
            if nogoods:
                allowance -= filed.assumptions[assumption].nogood_count
                if allowance >= 0 and has_long_nogood(store, filed, assumption, probe.dense):
                    return False
            bits &= bits - 1
    return allowance >= 0 or not has_subset(store, probe, FALSE, probe.shape.size, NONE)
