"""Finding a justification that holds, and taking the minimum over those found."""

from nogood.kernels.arrays import NONE
from nogood.kernels.bits import lowest_bit
from nogood.kernels.jit import helper
from nogood.kernels.justifications.state import (
    BOUND,
    FAR,
    FLOOR,
    INFINITE,
    LATEST,
    PROBE,
    RESIDUAL,
    SLACK,
    State,
)
from nogood.kernels.justifications.store import ABOVE, CHUNK, choose_lanes, chunks, sift

NEW_ROW = 1e-9  # what it does to a witness's score that it brings in a row
MOST_CANDIDATES = 32  # that hold, among which the least loss is sought


@helper
def clear_witnesses(s: State) -> None:
    for row in range(len(s.rates)):
        s.vectors[SLACK, row] = FAR
        s.rates[row] = NEW_ROW / (1 + abs(s.vectors[BOUND, row]))


@helper
def take_witness(s: State) -> bool:
    """Tell whether a justification of the level holds at the probe, and lower the slack to it.

    The fast modes take the one that loses least of the slack, and the faithful one the oldest.
    """
    initial, score = initial_witness(s)
    stored = stored_witness(s, score) if score < 1 else NONE
    s.counters.work += len(s.rates)
    if stored != NONE:
        for row in range(len(s.rates)):
            lower(s, row, s.arena[stored + row])
    elif initial != NONE:
        lower(s, initial, s.vectors[FLOOR, initial])
    return stored != NONE or initial != NONE


@helper
def stored_witness(s: State, best: float) -> int:
    """Give the place in the arena of one that holds and scores at least `best`, or NONE."""
    rows, level, is_fast = len(s.rates), s.levels[s.now.level], s.settings.is_fast
    lanes, stored, candidates = choose_lanes(s, level, PROBE, ABOVE), NONE, 0
    for turn in range(chunks(level)):
        chunk = chunks(level) - 1 - turn if is_fast else turn
        words = sift(s, level, lanes, chunk, ABOVE)
        for step in range(words):
            place = words - 1 - step if is_fast else step
            bits = s.sieve[place]
            while bits:
                start = level.start + (64 * (CHUNK * chunk + place) + lowest_bit(bits)) * rows
                bits &= bits - 1
                s.counters.work += rows
                if holds(s, start):
                    score = score_of(s, start) if is_fast else 1.0
                    if score >= 1:
                        return start
                    if score >= best:
                        stored, best = start, score
                    candidates += 1
            if candidates >= MOST_CANDIDATES:
                return stored
    return stored


@helper
def initial_witness(s: State) -> tuple[int, float]:
    """Give the row and score of the best initial justification. These are never stored."""
    chosen, best = NONE, -1.0
    for row in range(len(s.rates)):
        floor = s.vectors[FLOOR, row]
        slack = floor - s.vectors[PROBE, row]
        if slack > 0 and (s.settings.is_seeded or floor == 0):
            if not s.settings.is_fast or slack >= s.vectors[SLACK, row]:
                return row, 1.0
            if slack * s.rates[row] > best:
                chosen, best = row, slack * s.rates[row]
    return chosen, best


@helper
def holds(s: State, start: int) -> bool:
    signs = 0
    for row in range(len(s.rates)):
        signs |= s.arena[start + row] - s.vectors[PROBE, row] - 1
    return signs >= 0


@helper
def score_of(s: State, start: int) -> float:
    """Multiply the shares of their slack that the rows would keep."""
    score = 1.0
    for row in range(len(s.rates)):
        slack = s.arena[start + row] - s.vectors[PROBE, row]
        score *= slack * s.rates[row] if slack < s.vectors[SLACK, row] else 1.0
    return score


@helper
def lower(s: State, row: int, threshold: int) -> None:
    slack = threshold - s.vectors[PROBE, row]
    if slack < s.vectors[SLACK, row]:
        s.vectors[SLACK, row], s.rates[row] = slack, 1 / slack


@helper
def combine_witnesses(s: State) -> None:
    """Make the latest justification: the minimum of each witness plus its value's weights."""
    for row in range(len(s.rates)):
        slack = s.vectors[SLACK, row]
        s.vectors[LATEST, row] = INFINITE if slack == FAR else slack + s.vectors[RESIDUAL, row]
