"""The trainers' timetable of Koga and Masui (1995), by the classic ATMS and by the shell.

Each day needs a main trainer and a sub of lower rank. Nobody works on a day off, and nobody is
main on two days running.
"""

import itertools

import nogood

DAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"]
ROLES = ["main", "sub"]
RANK = {"a": 3, "b": 2, "c": 1, "d": 2}
OFF = {"a": ["Sun", "Fri"], "b": ["Mon", "Fri"], "c": ["Tue", "Thu"], "d": ["Wed", "Sat"]}
SLOTS = list(itertools.product(DAYS, ROLES))
YESTERDAY = {day: DAYS[number - 1] for number, day in enumerate(DAYS)}


def week(assignment):
    return "  ".join(f"{day} {assignment[day, 'main']}+{assignment[day, 'sub']}" for day in DAYS)


# Breadth first: the label of "week" is every timetable.
atms = nogood.ATMS()
atms.add_assumptions(itertools.product(SLOTS, RANK))
for (day, role), trainer in itertools.product(SLOTS, RANK):
    if day in OFF[trainer]:
        atms.add_justification([((day, role), trainer)], nogood.FALSE)
for day, main, sub in itertools.product(DAYS, RANK, RANK):
    if RANK[main] > RANK[sub]:
        atms.add_justification([((day, "main"), main), ((day, "sub"), sub)], day)
atms.add_justification(DAYS, "week")
print(f"{atms.label_size('week')} weeks staff every day. With no main on two days running:")
for day, main in itertools.product(DAYS, RANK):
    atms.add_justification([((YESTERDAY[day], "main"), main), ((day, "main"), main)], nogood.FALSE)
print(*sorted(week(dict(environment)) for environment in atms.label("week")), sep="\n")

# Depth first, with know-how: try high ranks as main, and low ranks as sub.
shell = nogood.Shell()
for day, role in SLOTS:
    shell.variable((day, role), list(RANK))
    shell.forall([(day, role)], lambda trainer, day=day: day not in OFF[trainer])
    for trainer, rank in RANK.items():
        shell.set_value_priority((day, role), trainer, rank if role == "main" else -rank)
for day in DAYS:
    shell.forall([(day, "main"), (day, "sub")], lambda main, sub: RANK[main] > RANK[sub])
    shell.forall([(YESTERDAY[day], "main"), (day, "main")], lambda before, now: before != now)
first = shell.solve()
print(f"\nThe shell finds its first in {shell.trials} trials:\n{week(first)}")

shell.exists([([(day, "sub")], lambda sub: sub == "d") for day in DAYS])
print(f"\n{len(list(shell.solutions()))} timetables have d as a sub at least once.")
