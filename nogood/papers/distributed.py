"""Tables 1 to 10 of Hirayama and Yokoo (2000). distributed.csv holds the printed figures."""

import functools
import glob
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.axes import Axes

from nogood.errors import InputError
from nogood.papers.claims import Assessment, Claim, Scope, printed_table, study_text
from nogood.studies.records import Records
from nogood.studies.report.drawing import GUIDE, log_scale, pen
from nogood.studies.report.parts import Plot, Section, Table
from nogood.studies.statistics.estimates import Estimate, mean_of
from nogood.studies.statistics.wording import number, percent, with_interval

SOURCE = (
    'Hirayama and Yokoo, "The Effect of Nogood Learning in Distributed Constraint Satisfaction" '
    "(2000)"
)

# Per family: sizes, instances of each size, starts on each, and the size bounds compared.
DESIGN = {
    "coloring": ([60, 90, 120, 150], 10, 10, [3, 4]),
    "3sat": ([50, 100, 150], 25, 4, [4, 5]),
    "3onesat": ([50, 100, 200], 4, 25, [4, 5]),
}
TOPICS = {
    **dict.fromkeys([1, 2, 3], "kinds of learning"),
    4: "nogoods derived again",
    **dict.fromkeys([5, 6, 7], "size bounds"),
    **dict.fromkeys([8, 9, 10], "the best bound against breakout"),
}

# Run lengths are heavy-tailed: a mean of 100 moves by up to a quarter with seeds and instances.
NARROW = (0.7, 1.35)  # for mean cycles over the printed ones, with learning
WIDE = (0.4, 1.6)  # without learning, and for breakout

RESOLVENT, MCS, NONE = (f"awc(learning={kind})" for kind in ("resolvent", "mcs", "none"))
BREAKOUT = "breakout"


class Row(NamedTuple):
    """A row of the paper's tables, printed and measured."""

    family: str
    n: int
    config: str
    tables: list[int]
    printed: dict[str, float]
    measured: dict[str, Estimate]

    @property
    def ratio(self) -> Estimate:
        """Measured over printed cycles. Where the paper solved no run, it spent the cutoff."""
        value, low, high, _ = self.measured["cycles"]
        printed = self.printed.get("cycles", 10_000)
        return Estimate(value / printed, low / printed, high / printed)

    @property
    def agrees(self) -> bool | None:
        """None where the ratio is outside the tolerance, but its interval reaches into it."""
        low, high = WIDE if self.config in (NONE, BREAKOUT) else NARROW
        if low <= self.ratio.value <= high:
            return True
        return None if self.ratio.low <= high and low <= self.ratio.high else False


def study(scope: Scope) -> str:
    instances: list[dict[str, Any]] = []
    solvers: list[dict[str, Any]] = [{"name": "awc", "learning": ["resolvent", "mcs", "none"]}]
    for family, (sizes, count, trials, bounds) in DESIGN.items():
        if scope.quick:
            sizes, count, trials = sizes[:1], 4, 3
        if family == "3onesat" and scope.instances:
            instances.append({"files": _aim_files(scope, sizes), "label": family, "trials": trials})
        else:
            instances.append({"family": family, "n": sizes, "count": count, "trials": trials})
        solvers.append({"name": "awc", "max_nogood_size": bounds, "only": family})
    return study_text(
        "Nogood learning in distributed CSPs", instances, [*solvers, {"name": BREAKOUT}], seed=1
    )


def _aim_files(scope: Scope, sizes: list[int]) -> list[str]:
    assert scope.instances
    files = []
    for n in sizes:
        pattern = f"aim-{n}-3_4-yes1-*.cnf*"
        if not (found := {path.name: path for path in sorted(scope.instances.rglob(pattern))}):
            raise InputError(f"{scope.instances}: no file in or below it matches {pattern}")
        files += [glob.escape(str(path.absolute())) for path in found.values()]
    return files


def assess(records: Records, scope: Scope) -> Assessment:
    rows = list(_rows(records.frame))
    origin = (
        "the paper's own AIM files" if scope.instances else "our reconstruction of its generator"
    )
    text = (
        "Means over a cell's runs, with 95% intervals from resampling instances. As in the paper, "
        "a run that is cut off counts with its figures at 10,000 cycles. Cycles agree when their "
        f"ratio is within {NARROW[0]} to {NARROW[1]}, or {WIDE[0]} to {WIDE[1]} without learning "
        "and for breakout; it is unclear when only the interval reaches into that. "
        "The paper does not say how it counts checks, so only the order of "
        f"maxcck is judged. 3sat comes from a reconstructed generator, and 3onesat from {origin}."
    )
    plots = [
        Plot(
            f"paper {measure}",
            f"Mean {measure} of every row",
            functools.partial(_draw, rows, measure),
        )
        for measure in ("cycles", "maxcck")
    ]
    tables = [_table(table, [row for row in rows if table in row.tables]) for table in TOPICS]
    section = Section("The paper's tables", text, plots=plots, tables=tables)
    return Assessment([*_agreement(rows), *_orderings(rows)], [section])


def _rows(runs: pd.DataFrame) -> Iterator[Row]:
    cells = dict(iter(runs.assign(solved=~runs["censored"]).groupby(["family", "n", "config"])))
    for line in printed_table("distributed"):
        config = f"awc(learning={line['learning']})" if line["learning"] else BREAKOUT
        if line["max_nogood_size"]:
            config = f"awc(max_nogood_size={line['max_nogood_size']})"
        key = line["family"], int(line["n"]), config
        if (cell := cells.get(key)) is not None:
            printed = {k: float(line[k]) for k in ("cycles", "maxcck", "repeats") if line[k]}
            printed["solved"] = float(line["solved_percent"]) / 100
            measures = "cycles", "maxcck", "repeats", "solved"
            measured = {k: mean_of(cell[k], cell["instance"]) for k in measures}
            yield Row(*key, list(map(int, line["tables"].split())), printed, measured)


def _table(table: int, rows: list[Row]) -> Table:
    def pair(row: Row, measure: str) -> list[str]:
        return [number(row.printed.get(measure, math.nan)), with_interval(row.measured[measure])]

    if table == 4:
        header = ["family", "n", "solver", "printed repeats", "measured"]
        cells = [[row.family, str(row.n), row.config, *pair(row, "repeats")] for row in rows]
        return Table("paper table 4", f"Table 4: {TOPICS[4]}", header, cells)
    header = ["n", "solver", "printed cycles", "measured", "ratio", "agrees"]
    header += ["printed maxcck", "measured", "printed solved", "measured"]
    cells = [
        [
            *(str(row.n), row.config, *pair(row, "cycles")),
            *(f"{row.ratio.value:.2f}", {True: "yes", False: "no", None: "unclear"}[row.agrees]),
            *(
                *pair(row, "maxcck"),
                percent(row.printed["solved"]),
                percent(row.measured["solved"].value),
            ),
        ]
        for row in rows
    ]
    return Table(
        f"paper table {table}",
        f"Table {table}: {TOPICS[table]}, on {rows[0].family}",
        header,
        cells,
    )


def _agreement(rows: list[Row]) -> Iterator[Claim]:
    for table, topic in TOPICS.items():
        if table == 4:
            yield _ordering(
                rows,
                "Table 4: learning leaves fewer nogoods derived again",
                "repeats",
                RESOLVENT,
                NONE,
            )
            continue
        own = [row for row in rows if table in row.tables]
        ratios = [row.ratio.value for row in own]
        measured = f"{min(ratios):.2f} to {max(ratios):.2f} of the printed cycles"
        if outside := [f"{row.config} at n={row.n}" for row in own if not row.agrees]:
            measured += f"; outside the tolerance: {', '.join(outside)}"
        holds = False if any(row.agrees is False for row in own) else None if outside else True
        yield Claim(f"Table {table}: {topic}, on {own[0].family}", measured, holds)


def _orderings(rows: list[Row]) -> Iterator[Claim]:
    yield _ordering(
        rows, "Resolvent learning takes fewer cycles than none", "cycles", RESOLVENT, NONE
    )
    yield _ordering(
        rows, "Resolvents take fewer checks than minimum conflict sets", "maxcck", RESOLVENT, MCS
    )
    yield _ordering(
        rows, "Breakout takes fewer checks than resolvent learning", "maxcck", BREAKOUT, RESOLVENT
    )
    # Tables 8 to 10 set breakout against the bound that the paper found best for each family.
    best = [
        r._replace(config="bounded") for r in rows if max(r.tables) >= 8 and r.config != BREAKOUT
    ]
    yield _ordering(rows + best, "The best size bound saves checks", "maxcck", "bounded", RESOLVENT)
    yield _ordering(
        rows + best,
        "Bounded learning takes fewer cycles than breakout",
        "cycles",
        "bounded",
        BREAKOUT,
    )
    large = [row for row in rows if row.family == "3sat" and row.n >= 100]
    statement = "On 3sat from n=100, a bound of 4 takes far more cycles than no bound"
    yield _ordering(large, statement, "cycles", RESOLVENT, "awc(max_nogood_size=4)", by=NARROW[1])


def _ordering(
    rows: list[Row], statement: str, measure: str, low: str, high: str, by: float = 1
) -> Claim:
    """Claim that in every cell the mean of `high` is more than `by` times that of `low`."""
    lows, highs = (
        {(row.family, row.n): row.measured[measure].value for row in rows if row.config == config}
        for config in (low, high)
    )
    ratios = [highs[cell] / lows[cell] for cell in lows]
    if not ratios:
        return Claim(statement, "these sizes were not run", None)
    held = sum(ratio > by for ratio in ratios)
    spread = f"ratios of {number(min(ratios))} to {number(max(ratios))}"
    return Claim(statement, f"in {held} of {len(ratios)} cells, with {spread}", held == len(ratios))


def _draw(rows: list[Row], measure: str, axes: Axes) -> None:
    rows = [row for row in rows if measure in row.printed]
    for index, family in enumerate(DESIGN):
        points = [
            (r.printed[measure], r.measured[measure].value) for r in rows if r.family == family
        ]
        axes.plot(*zip(*points, strict=True), linestyle="", alpha=0.8, **pen(index), label=family)
    ends = [extreme(row.printed[measure] for row in rows) for extreme in (min, max)]
    axes.plot(ends, ends, **GUIDE)
    axes.set(xlabel=f"printed {measure}", ylabel=f"measured {measure}")
    log_scale(axes, "x")
    log_scale(axes, "y")
