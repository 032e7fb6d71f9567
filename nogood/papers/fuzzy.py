"""Table 2 and the claims of Sudo and Kurihara (2006). fuzzy.csv holds the printed figures.

One of them is corrected: FC's Cmin at density and tightness 0.6 is printed as 0.717, which exceeds
its own Cave, and we read it as 0.417.
"""

import functools
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd
from matplotlib.axes import Axes

from nogood.generators import generate
from nogood.papers import fuzzy_figures
from nogood.papers.claims import Assessment, Claim, Scope, printed_table, study_text
from nogood.solvers import solve
from nogood.studies.records import Records
from nogood.studies.report.drawing import GUIDE, pen
from nogood.studies.report.parts import Plot, Section, Table
from nogood.studies.statistics.estimates import Estimate, mean_of
from nogood.studies.statistics.wording import number, percent, with_interval

SOURCE = (
    'Sudo and Kurihara, "An Approximate Method for Fuzzy Constraint Satisfaction Problems by '
    'Cooperating Systematic and Local Search" (2006; the title is our translation)'
)

LEVELS = [0.2, 0.4, 0.6, 0.8]  # of density, and of tightness
TOLERANCES = {"cmin": 0.05, "cave": 0.065}  # wide, since the distribution of degrees is fitted
LEAST_TIME_RATIO = 7100  # of FC to SRS3, as printed; the most is 19,000
CALLS_PER_CONSTRAINT = 1000  # after which the published algorithm counts as cycling

SRS1, SRS2, SRS3 = (f"srs(repair={rule})" for rule in (1, 2, 3))
FC, SEEDED = (f"forward-checking(seeded={flag})" for flag in ("false", "true"))
CONFIGS = {"FC": FC, "SRS3": SRS3}


class Row(NamedTuple):
    """One solver in one cell of Table 2, printed and measured."""

    solver: str
    density: float
    tightness: float
    printed: dict[str, float]
    measured: dict[str, Estimate]

    def gap(self, measure: str) -> float:
        return self.measured[measure].value - self.printed[measure]


def study(scope: Scope) -> str:
    grid = {"density": LEVELS, "tightness": LEVELS, "count": 3 if scope.quick else 100}
    return study_text(
        "Spread-Repair-Shrink on fuzzy CSPs",
        [{"family": "fuzzy", "n": 10} | grid],
        [
            {"name": "srs", "repair": [1, 2, 3]},
            {"name": "forward-checking", "seeded": [False, True]},
        ],
        seed=1,
    )


def assess(records: Records, scope: Scope) -> Assessment:
    runs = {str(key): own.set_index("instance") for key, own in records.frame.groupby("config")}
    rows = list(_rows(runs))
    text = (
        "Means at n=10 and domain 10, with 95% intervals. The paper does not give its distribution "
        "of degrees. Ours is fitted to its FC column of Cmin, so agreement there is no independent "
        "evidence. FC is our reconstruction. Its Cmin at density and tightness 0.6 is printed as "
        "0.717, above its own Cave; we read 0.417."
    )
    plot = Plot("paper table 2", "Every figure of Table 2", functools.partial(_draw, rows))
    tables = [_table(solver, [row for row in rows if row.solver == solver]) for solver in CONFIGS]
    figures = fuzzy_figures.assess(scope)
    return Assessment(
        [*_agreement(rows), *_quality(runs), *figures.claims, _stopping(scope), *_effort(runs)],
        [Section("The paper's Table 2", text, plots=[plot], tables=tables), *figures.sections],
    )


def _rows(runs: dict[str, pd.DataFrame]) -> Iterator[Row]:
    for line in printed_table("fuzzy"):
        own = runs[CONFIGS[line["solver"]]]
        density, tightness = float(line["density"]), float(line["tightness"])
        cell = own[(own["density"] == density) & (own["tightness"] == tightness)]
        printed = {measure: float(line[measure]) for measure in TOLERANCES}
        measured = {measure: mean_of(cell[measure], cell.index) for measure in TOLERANCES}
        yield Row(line["solver"], density, tightness, printed, measured)


def _table(solver: str, rows: list[Row]) -> Table:
    word = "{:.3f}".format
    header = ["density", "tightness", "printed Cmin", "measured", "printed Cave", "measured"]
    cells = [[str(row.density), str(row.tightness)] for row in rows]
    for (row, line), measure in itertools.product(zip(rows, cells, strict=True), TOLERANCES):
        line += [word(row.printed[measure]), with_interval(row.measured[measure], word)]
    return Table(f"paper table 2 {solver}", f"Table 2: {solver}", header, cells)


def _agreement(rows: list[Row]) -> Iterator[Claim]:
    for solver, (measure, tolerance) in itertools.product(CONFIGS, TOLERANCES.items()):
        gaps = [row.gap(measure) for row in rows if row.solver == solver]
        yield Claim(
            f"Table 2: {measure.title()} of {solver}, within {tolerance}",
            f"{min(gaps):+.3f} to {max(gaps):+.3f} from the printed figures",
            max(map(abs, gaps)) <= tolerance,
        )


def _quality(runs: dict[str, pd.DataFrame]) -> Iterator[Claim]:
    shares = runs[SRS3]["cmin"] / runs[FC]["cmin"]
    loose = shares[runs[SRS3]["tightness"] == LEVELS[0]].mean()
    yield Claim(
        "SRS3 exceeds 90% of the optimum at tightness 0.2, and 80% overall",
        f"{percent(loose)} and {percent(shares.mean())}",
        bool(loose > 0.9 and shares.mean() > 0.8),
    )
    first, second, third = (runs[config]["cmin"] for config in (SRS1, SRS2, SRS3))
    lead, gain = (mean_of(gaps, gaps.index) for gaps in (third - first, third - second))
    yield Claim(
        "SRS1 is poor",
        f"mean Cmin {first.mean():.3f}, against {third.mean():.3f} for SRS3",
        lead.low > 0,
    )
    yield Claim(
        "SRS3 at least equals SRS2",
        f"it leads in Cmin by {with_interval(gain, '{:+.4f}'.format)}",
        gain.high >= 0,
    )


def _stopping(scope: Scope) -> Claim:
    stops = []
    cells = itertools.product(LEVELS, LEVELS, range(1 if scope.quick else 25))
    for seed, (density, tightness, _) in enumerate(cells):
        problem = generate("fuzzy", n=10, density=density, tightness=tightness, seed=seed)
        calls = CALLS_PER_CONSTRAINT * problem.facts["constraints"]
        result = solve(problem, "srs", max_reopenings=None, patience=calls, max_repairs=calls)
        stops.append(result.stop)
    return Claim(
        "SRS3 as published always stops by itself",
        f"{stops.count('budget')} of {len(stops)} runs were still going after "
        f"{CALLS_PER_CONSTRAINT:,} Repair calls per constraint",
        "budget" not in stops,
    )


def _effort(runs: dict[str, pd.DataFrame]) -> Iterator[Claim]:
    def ratios(high: str, low: str, measure: str) -> "pd.Series[float]":
        highs, lows = (runs[config].groupby("density")[measure].mean() for config in (high, low))
        return highs / lows

    def span(values: "pd.Series[float]") -> str:
        return f"{number(values.min(), 2)} to {number(values.max(), 2)}"

    def spread(config: str) -> float:
        checks = runs[config].groupby(["density", "tightness"])["checks"]
        return float((checks.std() / checks.mean()).mean())

    seconds, checks = (ratios(FC, SRS3, measure) for measure in ("seconds", "checks"))
    yield Claim(
        "FC is 7,100 to 19,000 times slower than SRS3",
        f"by density, {span(seconds)} times the CPU time and {span(checks)} times the checks",
        bool(seconds.min() >= LEAST_TIME_RATIO),
    )
    savings = ratios(FC, SEEDED, "checks")
    alone = 1 / (1 / savings - 1 / checks)  # seeded FC began with the very run of SRS3
    yield Claim(
        "Seeding by SRS3 speeds FC hundreds to thousands of times",
        f"by density, {span(alone)} times in checks, or {span(savings)} counting those of SRS3",
        bool(alone.min() >= 100),
    )
    plain, seeded = spread(FC), spread(SEEDED)
    yield Claim(
        "Seeding steadies FC, which we take as halving the relative spread of its checks",
        f"a cell's deviation is {percent(seeded)} of its mean, against {percent(plain)} unseeded",
        seeded <= plain / 2,
    )


def _draw(rows: list[Row], axes: Axes) -> None:
    for index, (solver, measure) in enumerate(itertools.product(CONFIGS, TOLERANCES)):
        own = [(r.printed[measure], r.measured[measure].value) for r in rows if r.solver == solver]
        label = f"{solver} {measure.title()}"
        axes.plot(*zip(*own, strict=True), linestyle="", alpha=0.8, **pen(index), label=label)
    axes.plot([0, 1], [0, 1], **GUIDE)
    axes.set(xlabel="printed", ylabel="measured")
