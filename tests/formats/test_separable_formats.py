import gzip

import pytest

import nogood
from nogood import InputError

MPS = """NAME t
OBJSENSE
    MAX
ROWS
 N gain
 L load
COLUMNS
    M 'MARKER' 'INTORG'
    x gain 2.5 load 3
    y gain 1 load 2
    M 'MARKER' 'INTEND'
RHS
    R load 11 gain -1
RANGES
    R load 4
BOUNDS
 UP B x 2
 PL B y
ENDATA
"""

FIXED_MPS = """NAME
ROWS
 N  COST
 L  MY ROW
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    X ONE     COST      -1.0           MY ROW    2.0
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       MY ROW    7.0
BOUNDS
 UP BND       X ONE     9
ENDATA
"""


def lp(objective="21 x + 11 y", rows="load: 7 x + 4 y <= 13", bounds="", general="x y"):
    return (
        f"Maximize\n {objective}\nSubject To\n {rows}\nBounds\n {bounds}\nGeneral\n {general}\nEnd"
    )


@pytest.fixture
def read(tmp_path):
    def read(text, format, **options):
        (path := tmp_path / "p.gz").write_bytes(gzip.compress(text.encode()))
        return nogood.read(path, format=format, **options)

    return read


@pytest.mark.parametrize(
    ("text", "format", "optimum"),
    [
        ("2 5\n1.5 3\n2 4\n", "knapsack", 2),
        ("2\r\n7\r\n1.5 3\r\n2 4\r\n1 1", "knapsack", 3.5),
        ("1\n2 2 0\n3 4\n1 1\n5 6\n2 10", "orlib-mknap", 4),
        ("2 2 0\n3 4\n1 1\n5 6\n2 11", "orlib-mknap", 7),
        ("* a; comment\nmin: +2*x1 +3 * x2 -1 ~x3;\nc: +x1 +x2 +x3\n >= +2;", "opb", 2),
        ("max: 1 a +1 a -1 b; @same +1 a -1 b = 0 ;", "opb", 1),
        (lp(), "lp", 33),
        (lp("x", "a: x - y <= 0\n b: y <= 4\n c: x >= -2", "x free"), "lp", 4),
        (lp(bounds="x <= 1e9\n y <= 1e9"), "lp", 33),
        (lp(rows="x + y <= -1"), "lp", None),
        (MPS, "mps", 8),
        (FIXED_MPS, "mps", -3),
    ],
)
def test_dialects(read, text, format, optimum):
    assert nogood.solve(read(text, format)).objective == optimum


@pytest.mark.parametrize(
    ("text", "format", "message"),
    [
        ("2 5\n1 3\n2", "knapsack", "line 3: the file ends short"),
        ("1 5\n1 3\n2 4", "knapsack", "line 3: expected the end"),
        ("1 5\n1,5 3", "knapsack", "line 2: expected a number"),
        ("1 5\n1e999999999 3", "knapsack", "too many digits"),
        ("2\n1 1 0 1 1 1\n1 1 0 1 1 1", "orlib-mknap", "2 problems; choose one"),
        ("*\n+1 x1 x2 >= 1;", "opb", "line 2: row 'row1': the product of 'x1' and 'x2'"),
        ("+1 x1 >= 1;\n+1 x2 >= 1", "opb", "line 2: expected ';'"),
        ("+1 x1 >= 1\n+1 x2 >= 1;", "opb", "line 1: .*expected a term or a relation"),
        ("* #variable= 1 #constraint= 2\n+1 x1 >= 1;", "opb", "cut off"),
        (f"big: {10**20} x4 >= 1;", "opb", "row 'big'.*overflow at variable 'x4'"),
        (lp(general="x"), "lp", "variable 'y' is continuous"),
        (lp(rows="x - y <= 1"), "lp", "variable 'x': it is unbounded"),
        (lp("x + [ 2 x * y ] / 2"), "lp", "product of 'x' and 'y'"),
        (lp(rows="q: x + [ x * y ] <= 3"), "lp", "line 4: row 'q'"),
        (lp(rows="big: 9007199254740993 x + y <= 3"), "lp", "row 'big'.*'x'"),
        (lp(rows="q: x * y <= 3"), "lp", "line 4: row 'q'"),
        ("+1 x1 -1e3 >= 1;", "opb", "expected a term"),
        (lp()[:-4], "lp", "cut off"),
        ("nonsense\nEnd", "lp", "HiGHS"),
        (MPS.replace("load 3", "load 3,5"), "mps", "line 9: expected a number"),
        (MPS.replace("load 3", "lode 3"), "mps", "lode"),
    ],
)
def test_refusals(read, text, format, message):
    with pytest.raises(InputError, match=message):
        read(text, format)


def test_only_comments_may_be_in_a_code_page(tmp_path):
    (path := tmp_path / "p.lp").write_bytes(f"\\ Grötschel\n{lp()}".encode("cp1252"))
    assert nogood.read(path).n == 2
    path.write_bytes(lp(rows="größe: x + y <= 1").encode("cp1252"))
    with pytest.raises(InputError, match="line 4: not Unicode"):
        nogood.read(path)


def test_index_picks_a_problem(read):
    text = "2\n1 1 0 5 1 1\n1 1 0 6 1 1"
    assert [nogood.solve(read(text, "orlib-mknap", index=i)).objective for i in (1, 2)] == [5, 6]
    with pytest.raises(InputError, match="index 3 is too high"):
        read(text, "orlib-mknap", index=3)


def test_a_row_that_gave_the_domains_cannot_be_loosened(read, tmp_path):
    nogood.write(problem := read(lp(), "lp"), tmp_path / "p.json")
    assert problem.variables == {"x": (0, 1), "y": (0, 1, 2, 3)}
    optimizer = nogood.WhatIf(nogood.read(tmp_path / "p.json"))
    assert optimizer.solve().remarks == ("a value above 33 needs load >= 14",)
    assert optimizer.solve({"load": 11}).objective == 32
    with pytest.raises(InputError, match=r"row 'load'.*cannot be loosened"):
        optimizer.solve({"load": 14})


def test_a_range_is_two_rows(read):
    assert read(MPS, "mps").bounds == {"load.lower": 7, "load.upper": 11}


@pytest.mark.parametrize(
    "text",
    [
        MPS.replace("OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE"),
        MPS.replace("OBJSENSE\n    MAX", "objsense\n* up\n  Maximise"),
        MPS.replace("'MARKER' 'INTORG'", "'marker' 'intorg'"),
        MPS.replace(" x gain", " x\u00a0gain"),
    ],
)
def test_other_spellings_of_mps(tmp_path, text):
    (tmp_path / "a.mps").write_text(MPS)
    (tmp_path / "b.mps").write_text(text, "utf-8")
    assert nogood.read(tmp_path / "b.mps") == nogood.read(tmp_path / "a.mps")


def test_a_doubtful_sense_is_pointed_out(tmp_path):
    (path := tmp_path / "a.mps").write_text(MPS.replace("MAX", "UP"))
    with pytest.raises(InputError, match="line 3: expected MIN or MAX, found 'UP'"):
        nogood.read(path)
    path.write_text("*SENSE:Maximize\n" + MPS.replace("OBJSENSE\n    MAX\n", ""))
    with pytest.warns(nogood.InputWarning, match="only a comment says to maximize"):
        assert nogood.read(path).sense == "min"


@pytest.mark.parametrize("row", ["x + 4 <= 9", "1 <= 2 x <= 9", "3,5 x <= 9"])
def test_an_lp_row_that_would_be_misread_is_refused(tmp_path, row):
    (tmp_path / "a.lp").write_text(f"max\n x\nst\n c: {row}\nbounds\n x <= 20\ngen\n x\nend\n")
    with pytest.raises(InputError, match=r"cannot read it whole|line 4: write '3,5' with a point"):
        nogood.read(tmp_path / "a.lp")
