"""The justifications of each level, and the index that finds them.

A level's block holds its thresholds, then a bit for each that is not deleted. A larger block adds
an index. Each row's range is cut into buckets, and a bucket has a bitset of the justifications
whose thresholds reach it. The AND of one bitset per row leaves few to be compared in full.
"""

from nogood.kernels.arrays import Longs, span
from nogood.kernels.jit import helper, kernel
from nogood.kernels.nj.state import INFINITE, LATEST, Level, State
from nogood.kernels.bits import lowest_bit, popcount

BUCKETS = 32
FIRST_CAPACITY = 4
INDEXED = 16  # the least capacity that has an index
ABOVE, BELOW = 0, -1  # which side to sift for; a bitset is XORed with it


@helper
def _words(capacity: int) -> int:
    return (capacity + 63) >> 6


@helper
def _alive(level: Level, rows: int) -> int:
    """Give the place of the bits of those not deleted."""
    return level.start + level.capacity * rows


@helper
def _scales(level: Level, rows: int) -> int:
    """Give the place of each row's origin and shift, which map a threshold to its bucket."""
    return _alive(level, rows) + _words(level.capacity)


@helper
def _bitset(level: Level, rows: int, row: int, bucket: int) -> int:
    return _scales(level, rows) + 2 * rows + (row * BUCKETS + bucket) * _words(level.capacity)


@helper
def _bucket(arena: Longs, level: Level, rows: int, row: int, threshold: int) -> int:
    place = _scales(level, rows) + 2 * row
    bucket: int = (threshold - arena[place]) >> arena[place + 1]
    return min(max(bucket, 0), BUCKETS - 1)


@helper
def _size(capacity: int, rows: int) -> int:
    index = rows * (2 + BUCKETS * _words(capacity)) if capacity >= INDEXED else 0
    return capacity * rows + _words(capacity) + index


@kernel
def _intersect(target: Longs, source: Longs, side: int) -> None:
    """A kernel of its own, so that it is vectorized where its caller is not."""
    for word in range(len(target)):
        target[word] &= source[word] ^ side


@helper
def sift(s: State, level: Level, vector: int, side: int) -> int:
    """Mark in the sieve all that may lie wholly above a vector, or nowhere above it.

    Give the number of the sieve's words.
    """
    rows, words, arena = len(s.rates), _words(level.count), s.arena
    alive = _alive(level, rows)
    for word in range(words):
        s.sieve[word] = arena[alive + word]
    s.counters.work += rows + words
    if level.capacity >= INDEXED:
        s.counters.work += rows * words >> 2
        for row in range(rows):
            bucket = _bucket(arena, level, rows, row, s.vectors[vector, row] + 1 + side) - side
            if bucket < BUCKETS:
                start = _bitset(level, rows, row, bucket)
                if words > 4:
                    _intersect(span(s.sieve, 0, words), span(arena, start, start + words), side)
                else:
                    for word in range(words):
                        s.sieve[word] &= arena[start + word] ^ side
    return words


@helper
def make_room(s: State, level: Level) -> bool:
    """Let a level take one more justification. Fail if the arena has to grow first."""
    if level.count < level.capacity:
        return True
    rows, living = len(s.rates), 0
    alive = _alive(level, rows)
    for word in range(_words(level.count)):
        living += popcount(s.arena[alive + word])
    start, capacity = level.start, level.capacity
    if 3 * living >= 2 * capacity:
        start, capacity = s.now.arena_used, max(2 * capacity, FIRST_CAPACITY)
        s.now.arena_wanted = start + _size(capacity, rows)
        if s.now.arena_wanted > len(s.arena) or _words(capacity) > len(s.sieve):
            return False
        s.now.arena_used = s.now.arena_wanted
    _move(s, level, start, capacity)
    if capacity >= INDEXED:
        for row in range(rows):
            _index_row(s.arena, level, rows, row)
    s.counters.work += _size(capacity, rows)
    return True


@helper
def _move(s: State, level: Level, start: int, capacity: int) -> None:
    """Copy those not deleted to the front of a block, which may be the same, and clear the rest."""
    rows, arena, count, firm = len(s.rates), s.arena, 0, 0
    alive = _alive(level, rows)
    for index in range(level.count):
        if arena[alive + (index >> 6)] >> (index & 63) & 1:
            for row in range(rows):
                arena[start + count * rows + row] = arena[level.start + index * rows + row]
            count += 1
            firm += index < level.firm
    level.start, level.capacity, level.count, level.firm = start, capacity, count, firm
    alive = _alive(level, rows)
    for place in range(alive, start + _size(capacity, rows)):
        arena[place] = 0
    for index in range(count):
        arena[alive + (index >> 6)] |= 1 << (index & 63)


@helper
def _index_row(arena: Longs, level: Level, rows: int, row: int) -> None:
    """Spread a row's finite thresholds over all buckets but the first and the last."""
    low, high = INFINITE, -INFINITE
    for index in range(level.count):
        threshold = arena[level.start + index * rows + row]
        if threshold != INFINITE:
            low, high = min(low, threshold), max(high, threshold)
    if low > high:
        low = high = 0
    shift = 0
    while (high - low) >> shift >= BUCKETS - 2:
        shift += 1
    place = _scales(level, rows) + 2 * row
    arena[place], arena[place + 1] = low - (1 << shift), shift
    for index in range(level.count):
        bucket = _bucket(arena, level, rows, row, arena[level.start + index * rows + row])
        arena[_bitset(level, rows, row, bucket) + (index >> 6)] |= 1 << (index & 63)
    first, words = _bitset(level, rows, row, 0), _words(level.capacity)
    for place in range(first + (BUCKETS - 1) * words - 1, first - 1, -1):
        arena[place] |= arena[place + words]


@helper
def delete_dominated(s: State, level: Level) -> None:
    """Delete all that the latest justification makes redundant."""
    rows = len(s.rates)
    for word in range(sift(s, level, LATEST, BELOW)):
        bits = s.sieve[word]
        while bits:
            bit = lowest_bit(bits)
            bits &= bits - 1
            start, is_dominated = level.start + (64 * word + bit) * rows, 1
            for row in range(rows):
                is_dominated &= s.arena[start + row] <= s.vectors[LATEST, row]
            s.arena[_alive(level, rows) + word] &= ~(is_dominated << bit)
            s.counters.work += rows


@helper
def append(s: State, level: Level) -> None:
    """File the latest justification at a level that has room."""
    rows, arena, index = len(s.rates), s.arena, level.count
    word, bit, words = index >> 6, 1 << (index & 63), _words(level.capacity)
    level.count += 1
    if not s.now.bans:
        level.firm = level.count
    arena[_alive(level, rows) + word] |= bit
    for row in range(rows):
        threshold = s.vectors[LATEST, row]
        arena[level.start + index * rows + row] = threshold
        if level.capacity >= INDEXED:
            first = _bitset(level, rows, row, 0) + word
            for bucket in range(_bucket(arena, level, rows, row, threshold) + 1):
                arena[first + bucket * words] |= bit
            s.counters.work += BUCKETS >> 2


@helper
def delete_conditional(s: State, level: Level) -> None:
    """Delete all that were made while some value was banned."""
    alive = _alive(level, len(s.rates))
    for index in range(level.firm, level.count):
        s.arena[alive + (index >> 6)] &= ~(1 << (index & 63))
