"""Figures 4 and 5 of Sudo and Kurihara (2006), of which only the trends can be judged.

These runs are no part of the study: GENET's target depends on what SRS3 reached on the instance.
"""

import functools
import statistics
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from nogood.generators import generate
from nogood.papers.claims import Assessment, Claim, Scope
from nogood.result import Result
from nogood.solvers import solve
from nogood.studies.report.drawing import GUIDE, curve, log_scale, pen
from nogood.studies.report.parts import Plot, Section, Table
from nogood.studies.statistics.estimates import Estimate, summarize
from nogood.studies.statistics.wording import bounded, number, with_interval

SOLVERS: dict[str, dict[str, Any]] = {
    "SRS3": {"solver": "srs"},
    "SR": {"solver": "spread-repair"},
    "GENET": {"solver": "genet"},
    "GENET, learn=all": {"solver": "genet", "learn": "all"},
    "threshold breakout": {"solver": "threshold-breakout"},
}
AXES = {"n": [10, 20, 40, 80], "domain": [10, 20, 40]}
LARGEST_FOR_FC = 40
CHECKS_TO_MATCH = 50_000_000
CLEARLY = 1.5  # a smaller ratio between two growths is within the noise of 20 instances

Runs = dict[str, list[Result]]
Medians = dict[str, dict[int, Estimate]]  # of checks, by solver and size


def assess(scope: Scope) -> Assessment:
    count = 3 if scope.quick else 20
    problems = [generate("fuzzy", n=20, seed=seed) for seed in range(count)]
    runs = {
        name: [solve(problem, trace=True, **given) for problem in problems]
        for name, given in SOLVERS.items()
    }
    optimum = statistics.fmean(solve(problem).details["cmin"] for problem in problems)
    draw = functools.partial(_draw_convergence, runs, optimum)
    plots = [Plot("paper figure 4", "Figure 4: n=20. The dotted line is the optimum.", draw)]
    claims, tables = list(_convergence(runs, optimum)), []
    for axis, sizes in AXES.items():
        medians = _measure(axis, sizes[:2] if scope.quick else sizes, count)
        name, caption = f"paper figure 5 {axis}", f"Figure 5: median checks against {axis}"
        plots.append(Plot(name, caption, functools.partial(_draw_scaling, axis, medians)))
        tables.append(_table(name, caption, axis, medians))
        claims += _scaling(axis, medians)
    text = (
        f"{count} instances a point, at density and tightness 0.4, and n or domain 10 where not "
        "given. SR, GENET and FC are our reconstructions, and GENET learns by our rule "
        "learn=worst unless marked. In Figure 5 it runs until it matches the Cmin of SRS3, for at "
        f"most {CHECKS_TO_MATCH:,} checks; a hollow triangle is a lower bound."
    )
    return Assessment(claims, [Section("The paper's figures", text, plots=plots, tables=tables)])


def _cmin_at(result: Result, checks: Any) -> Any:
    assert result.trace
    reached = np.searchsorted(result.trace["checks"], checks, "right") - 1
    return np.array(result.trace["cmin"])[reached]


def _convergence(runs: Runs, optimum: float) -> Iterator[Claim]:
    cmin = {name: statistics.fmean(r.details["cmin"] for r in own) for name, own in runs.items()}
    ours, theirs = ([r.counters["checks"] for r in runs[name]] for name in ("SRS3", "SR"))
    yield Claim(
        "SRS needs less work than SR",
        f"SR makes {number(sum(theirs) / sum(ours), 2)} times the checks at n=20, for a mean Cmin "
        f"of {cmin['SR']:.3f} against {cmin['SRS3']:.3f}",
        sum(ours) < sum(theirs),
    )
    early = statistics.fmean(map(_cmin_at, runs["GENET"], ours))
    yield Claim(
        "Figure 4: SRS3 leads GENET early",
        f"mean Cmin {cmin['SRS3']:.3f}, against {early:.3f} at equal checks",
        cmin["SRS3"] > early,
    )
    for name in ("GENET", "GENET, learn=all"):
        checks = runs[name][0].parameters["max_checks"]
        yield Claim(
            f"Figure 4: GENET wins eventually, with learn={runs[name][0].parameters['learn']}",
            f"mean Cmin {cmin[name]:.3f} after {checks:,} checks; the optimum is {optimum:.3f}",
            cmin[name] > cmin["SRS3"],
        )


def _measure(axis: str, sizes: list[int], count: int) -> Medians:
    medians: Medians = {}
    for size in sizes:
        shape = {"n": 10} | {axis: size}
        problems = [generate("fuzzy", seed=seed, **shape) for seed in range(count)]
        runs = {name: [solve(p, **SOLVERS[name]) for p in problems] for name in ("SRS3", "SR")}
        runs["GENET"] = [
            solve(problem, "genet", target=reached.objective, max_checks=CHECKS_TO_MATCH)
            for problem, reached in zip(problems, runs["SRS3"], strict=True)
        ]
        if shape["n"] <= LARGEST_FOR_FC:
            runs["FC"] = [solve(problem, "forward-checking") for problem in problems]
        for name, own in runs.items():
            checks, is_cut = [r.counters["checks"] for r in own], [r.stop == "budget" for r in own]
            medians.setdefault(name, {})[size] = summarize(checks, is_cut, range(count)).median
    return medians


def _scaling(axis: str, medians: Medians) -> Iterator[Claim]:
    for rival in ("SR", "GENET", "FC"):
        first, *_, last = medians[rival]
        ours, theirs = (
            medians[name][last].value / medians[name][first].value for name in ("SRS3", rival)
        )
        growth = Estimate(theirs, at_least=medians[rival][last].at_least)
        yield Claim(
            f"Figure 5: SRS3 scales better than {rival} in {axis}",
            f"from {first} to {last} its checks grow {number(ours)}-fold, against "
            f"{bounded(growth)}-fold",
            True if theirs > CLEARLY * ours else False if theirs <= ours else None,
        )


def _table(name: str, caption: str, axis: str, medians: Medians) -> Table:
    rows = [
        [str(size), *(with_interval(m[size]) if size in m else "not run" for m in medians.values())]
        for size in medians["SRS3"]
    ]
    return Table(f"{name} table", caption, [axis, *medians], rows)


def _draw_convergence(runs: Runs, optimum: float, axes: Axes) -> None:
    grid = np.geomspace(100, max(r.counters["checks"] for own in runs.values() for r in own), 80)
    for index, (name, own) in enumerate(runs.items()):
        means = np.mean([_cmin_at(result, grid) for result in own], axis=0)
        axes.plot(grid, means, **pen(index), markevery=0.15, label=name)
    axes.axhline(optimum, **GUIDE)
    axes.set(xlabel="checks", ylabel="mean best Cmin")
    log_scale(axes, "x")


def _draw_scaling(axis: str, medians: Medians, axes: Axes) -> None:
    for index, (name, own) in enumerate(medians.items()):
        curve(axes, list(own), list(own.values()), index, name)
    axes.set(xlabel=axis, ylabel="median checks")
    log_scale(axes, "x", list(medians["SRS3"]))
    log_scale(axes, "y")
