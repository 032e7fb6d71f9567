"""Schedule one day's meetings so that the least satisfied wish is met as well as it can be."""

import itertools

import nogood

HOURS = [9, 10, 11, 13, 14, 15, 16]
MEETINGS = {
    "design": {"Ana", "Ben"},
    "budget": {"Ana", "Chie"},
    "hiring": {"Ben", "Chie"},
    "review": {"Ana", "Ben", "Dev"},
    "support": {"Chie", "Dev"},
}
# How well each hour suits each person, from 0 (impossible) to 1 (ideal).
SUITS = {
    "Ana": [1, 1, 0.9, 0.8, 0.6, 0.4, 0.1],
    "Ben": [0.2, 0.6, 1, 1, 1, 0.9, 0.7],
    "Chie": [0.8, 1, 1, 0.3, 0.7, 1, 0.9],
    "Dev": [0, 0.5, 0.8, 1, 1, 1, 1],
}


def apart(first, second):
    """Nobody can be in two meetings at once, and a break between them is welcome."""
    return {0: 0, 1: 0.75}.get(abs(first - second), 1)


def compact(*hours):
    return 1 if max(hours) - min(hours) <= 4 else 0.65


def wish(name, scope, degrees):
    return {"name": name, "scope": scope, "degrees": degrees}


wishes = [
    wish(f"{person}'s hours", [meeting], SUITS[person])
    for meeting, people in MEETINGS.items()
    for person in sorted(people)
]
wishes += [
    wish("time between meetings", [one, other], apart)
    for one, other in itertools.combinations(MEETINGS, 2)
    if MEETINGS[one] & MEETINGS[other]
]
wishes += [
    wish("design before review", ["design", "review"], lambda design, review: design < review),
    wish("a short day for Chie", ["budget", "hiring", "support"], compact),
]
problem = nogood.FuzzyCSP(dict.fromkeys(MEETINGS, HOURS), wishes)

result = nogood.solve(problem)
for meeting, hour in sorted(result.solution.items(), key=lambda item: item[1]):
    print(f"{hour:2}:00 {meeting}")
print(f"\nEvery wish is met to degree {result.objective} or more, which is {result.status}.")
print(*itertools.islice(problem.explain(result.solution), 3), sep="\n")
