"""The domains of `maxmin`: narrowing them, propagating that, and undoing it."""

from nogood.kernels.arrays import NONE, row, span
from nogood.kernels.bits import lowest_bit, popcount
from nogood.kernels.fuzzy.maxmin_state import FEW, State, Variable, Word
from nogood.kernels.jit import helper


@helper
def size_of(s: State, variable: Variable) -> int:
    size = popcount(s.words[variable.word].live & variable.field)
    if variable.field == -1:
        for word in range(variable.word + 1, variable.last_word + 1):
            size += popcount(s.words[word].live)
    return size


@helper
def value_from(s: State, variable: Variable, start: int) -> int:
    """Give the first live value that is at least `start`, or NONE."""
    position = variable.shift + start
    while variable.word + (position >> 6) <= variable.last_word:
        bits = s.words[variable.word + (position >> 6)].live & variable.field
        bits &= -1 << (position & 63)
        if bits:
            return (position & ~63) + lowest_bit(bits) - variable.shift
        position = (position | 63) + 1
    return NONE


@helper
def occupied(word: Word, bits: int) -> int:
    """Give the top bit of each field in which some bit is set."""
    return (((bits | word.tops) - word.lows) | bits) & word.tops


@helper
def sparse(word: Word, bits: int) -> int:
    """Give the top bit of each field in which at most FEW bits are set."""
    for _ in range(FEW):
        bits &= (bits | word.tops) - word.lows  # clears the lowest bit of every field
    return word.tops & ~occupied(word, bits)


@helper
def narrow(s: State, index: int, kept: int) -> int:
    """Keep only these bits of a word. Give a variable that is left without values, or NONE."""
    word, change = s.words[index], s.trail[s.now.trail]
    old, new = word.live, word.live & kept
    change.word, change.live, word.live = index, old, new
    s.now.trail += old != new
    return enqueue(s, word, occupied(word, old ^ new) & sparse(word, new))


@helper
def enqueue(s: State, word: Word, tops: int) -> int:
    """Queue the variables of these fields that have few values. Give one with none, or NONE."""
    while tops:
        x = word.variable + popcount(word.tops & (tops - 1) & ~tops)
        tops &= tops - 1
        size = size_of(s, s.variables[x])
        if size == 0:
            s.now.failed = True
            return x
        if size <= FEW:
            s.queue[size * len(s.variables) + s.queued[size]] = x
            s.queued[size] += 1
    return NONE


@helper
def dequeue(s: State) -> int:
    """Give a queued variable with the smallest domain, or NONE."""
    for size in range(1, FEW + 1):
        while s.queued[size]:
            s.queued[size] -= 1
            x: int = s.queue[size * len(s.variables) + s.queued[size]]
            if size == 1 or size_of(s, s.variables[x]) == size:  # else it was queued again
                return x
    return NONE


@helper
def undo(s: State, length: int) -> None:
    for index in range(s.now.trail - 1, length - 1, -1):
        s.words[s.trail[index].word].live = s.trail[index].live
    for size in range(1, FEW + 1):
        s.queued[size] = 0
    s.now.trail, s.now.failed = length, False


@helper
def propagate(s: State, x: int) -> None:
    """Remove the values that none of x's few values supports."""
    variable = s.variables[x]
    count, (a, b, c) = variable.arcs, few_values(s, variable)
    masks = span(s.masks, variable.masks, len(s.masks))
    first, second = span(masks, a * count, len(masks)), span(masks, b * count, len(masks))
    third = span(masks, c * count, len(masks))
    s.counters.checks += count * (1 + (b != a) + (c != b))
    for arc, word in enumerate(span(s.arcs, variable.first_arc, variable.first_arc + count)):
        emptied = narrow(s, word, first[arc] | second[arc] | third[arc])
        if emptied != NONE:
            blame(s, x, emptied)
            return
    if variable.is_in_wide:
        for incidence in row(s.problem.incidence_offsets, s.problem.incidences, x):
            revise(s, x, incidence.constraint)


@helper
def few_values(s: State, variable: Variable) -> tuple[int, int, int]:
    """Give a variable's one to three values, the last of them repeated as needed."""
    if variable.word != variable.last_word:
        a = value_from(s, variable, 0)
        b = max(a, value_from(s, variable, a + 1))
        return a, b, max(b, value_from(s, variable, b + 1))
    bits, shift = s.words[variable.word].live & variable.field, variable.shift
    rest = (bits & (bits - 1)) or bits
    last = (rest & (rest - 1)) or rest
    return lowest_bit(bits) - shift, lowest_bit(rest) - shift, lowest_bit(last) - shift


@helper
def blame(s: State, x: int, emptied: int) -> None:
    s.variables[x].weight += 1
    s.variables[emptied].weight += 1
    s.counters.wipeouts += 1


@helper
def revise(s: State, x: int, c: int) -> None:
    """If c is wide, remove each value that no tuple above L supports within the domains."""
    scope = row(s.problem.scope_offsets, s.problem.scopes, c)
    s.now.work += len(scope)
    if len(scope) <= 2 or s.now.failed:
        return
    for y in scope:
        for word in range(s.variables[y].word, s.variables[y].last_word + 1):
            s.words[word].supported = 0
    mark_supports(s, c)
    for y in scope:
        variable = s.variables[y]
        for word in range(variable.word, variable.last_word + 1):
            if narrow(s, word, s.words[word].supported | ~variable.field) != NONE:
                blame(s, x, y)
                return


@helper
def mark_supports(s: State, c: int) -> None:
    """Count through the live tuples like an odometer, and mark the values of those above L."""
    p = s.problem
    scope, strides = row(p.scope_offsets, p.scopes, c), row(p.scope_offsets, p.strides, c)
    place, current = 0, p.table_offsets[c]
    s.digits[0] = NONE
    while place >= 0:
        old = s.digits[place]
        s.digits[place] = new = value_from(s, s.variables[scope[place]], old + 1)
        current += (max(new, 0) - max(old, 0)) * strides[place]
        if new == NONE:
            place -= 1
        elif place + 1 < len(scope):
            place += 1
            s.digits[place] = NONE
        else:
            s.counters.checks += 1
            if p.degrees[current] > s.best.now.cmin:
                for index, y in enumerate(scope):
                    position = s.variables[y].shift + s.digits[index]
                    s.words[s.variables[y].word + (position >> 6)].supported |= 1 << (position & 63)
