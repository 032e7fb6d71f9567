"""DIMACS graphs, as coloring problems."""

import re

import numpy as np

from nogood import limits
from nogood.errors import InputError, at, brief, warn
from nogood.formats import dimacs
from nogood.formats.files import Source
from nogood.parameters import Count
from nogood.problems import Problem
from nogood.problems.csp import CSP
from nogood.ragged import lengths_of

USUAL_COLORS = 3

_COLORS = re.compile(
    r"^[ \t]*c[ \t]+colors[ \t]+([1-9][0-9]{0,8})[ \t]*$", re.MULTILINE | re.IGNORECASE
)
_NOT_AN_EDGE = re.compile(r"\n(?![^\S\n]*(?:[eE](?:[^\S\n]+[0-9]+){2}[^\S\n]*)?(?:\n|$))(.*)")


def read_col(source: Source, *, colors: Count | None = None) -> CSP:
    """A DIMACS graph, to be colored. An edge that is listed twice counts once.

    Args:
        colors: How many there are. By default as a comment `c colors K` says, or else 3.
    """
    text = source.text(names_matter=False)
    body = dimacs.split(text, "col")
    with at(f"line {body.header_line}"):
        limits.check_size(body.size, limits.VARIABLES, "nodes")
    if line := _NOT_AN_EDGE.search(body.text):
        raise body.error(line.start(), f"expected an edge 'e A B', found {brief(line[1])}")
    nodes = body.integers(body.text.replace("e", " ").replace("E", " "))
    if len(beyond := np.flatnonzero((nodes < 1) | (nodes > body.size))):
        cause = f"node {nodes[beyond[0]]} is not among the header's nodes 1 to {body.size}"
        raise body.error_at_number(beyond[0], cause)
    listed = np.sort(nodes.reshape(-1, 2) - 1, axis=1)
    edges = listed[np.sort(np.unique(listed[:, 0] << 32 | listed[:, 1], return_index=True)[1])]
    _check_count(body, len(listed), len(edges), source.name)
    if (is_loop := edges[:, 0] == edges[:, 1]).any():
        node = edges[is_loop][0, 0] + 1
        warn(f"{source.name}: self loops are ignored; the first is at node {node}")
    if colors is None and (comment := _COLORS.search(text)):
        colors = int(comment[1])
    if colors is None:
        warn(f"{source.name}: the number of colors is not given; using {USUAL_COLORS}")
    return CSP._from_edges(body.size, edges[~is_loop], colors or USUAL_COLORS)


def _check_count(body: dimacs.Body, listed: int, distinct: int, name: str) -> None:
    """Headers count lines, or distinct edges, or each edge from both its ends."""
    if body.declared in (listed, distinct):
        return
    counts = f"the header declares {body.declared:,} edges, but there are {listed:,}"
    if body.declared == 2 * listed == 2 * distinct:
        warn(f"{name}: {counts}; taking it to count each edge twice")
    elif body.declared > listed:
        raise body.error(len(body.text.rstrip()) - 1, f"{counts}; the file may be cut off")
    else:
        warn(f"{name}: {counts}; all of them are read")


def write_col(problem: Problem) -> str:
    csp = dimacs.as_numbered_csp(problem, "col")
    colors = len(csp.domains[0]) if csp.n else 1
    if not dimacs.has_only_domain(csp, tuple(range(colors))):
        raise InputError("a .col file holds only one domain, of colors from 0; write .json")
    if (lengths_of(csp.nogood_offsets) == 2).all():
        edges = csp.owner[csp.nogood_literals].reshape(-1, 2)[::colors].astype(np.int64)
        is_simple = len(np.unique(edges[:, 0] << 32 | edges[:, 1])) == len(edges)
        graph = CSP._from_edges(csp.n, edges, colors)
        if is_simple and np.array_equal(graph.nogood_literals, csp.nogood_literals):
            lines = "e %d %d\n" * len(edges) % tuple((edges.ravel() + 1).tolist())
            return f"c colors {colors}\np edge {csp.n} {len(edges)}\n{lines}"
    raise InputError("a .col file holds only nogoods that go edge by edge; write .json")
