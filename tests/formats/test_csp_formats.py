import gzip
import random

import pytest

import nogood
from nogood import CSP
from tests.reference.csp import small_csp

FORMULA = "c two clauses\np cnf 3 2\n1 -2 0\n2 0\n"
NOGOODS = [{"1": False, "2": True}, {"2": False}]


@pytest.fixture
def read(tmp_path):
    def from_content(name, content, **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return nogood.read(tmp_path / name, **options)

    return from_content


@pytest.mark.parametrize(
    "content",
    [
        FORMULA,
        FORMULA + "0\n",
        FORMULA + "%\n0\n\n",
        "p cnf 3 3\n1\n-2 1 0 3 -3 0\nc between\n\t2 0",
        FORMULA.replace("\n", "\r\n").encode("utf-8-sig"),
        FORMULA.encode("utf-16"),
        ("c Stützle\n" + FORMULA).encode("latin-1"),
        gzip.compress(FORMULA.encode(), mtime=0),
    ],
)
def test_formulas_as_people_save_them(read, content):
    problem = read("f.cnf", content)
    assert (problem.names, problem.nogoods) == (("1", "2", "3"), NOGOODS)


def test_a_declared_empty_clause_counts(read):
    assert read("f.cnf", "p cnf 1 2\n1 0\n0\n").has_empty_nogood


@pytest.mark.parametrize("keyword", ["edge", "col"])
def test_a_graph(read, keyword):
    with pytest.warns(nogood.InputWarning, match="self loops"):
        problem = read("g.col", f"p {keyword} 3 3\ne 1 2\ne 2 1\ne 3 3\n", colors=2)
    assert (problem.n, problem.nogoods) == (3, [{"1": 0, "2": 0}, {"1": 1, "2": 1}])


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("f.cnf", "", "the file is empty"),
        ("f.cnf", "p edge 2 1\ne 1 2\n", "line 1: .*starts a .col file"),
        ("f.cnf", "p cnf 3 3\n1 2 0\n3", "line 3: .*cut off"),
        ("f.cnf", "p cnf 2 1\nc\n1 -3 0\n", "line 3: literal -3 is beyond"),
        ("f.cnf", "p cnf 2 1\n1 x 0\n", "line 2: 'x' is not an integer"),
        ("f.cnf", f"p cnf 2 1\n{10**30} 0\n", "line 2: .*too large"),
        ("f.cnf", "p cnf 99999999999 0\n", "line 1: .*more than the limit"),
        ("f.cnf.gz", gzip.compress(FORMULA.encode(), mtime=0)[:-9], "cannot decompress"),
        ("g.col", "p edge 2 1\ne 1 3\n", "line 2: node 3"),
        ("g.col", "p edge 3 2\ne 1 2\ne 1", "line 3: expected an edge"),
        ("p.json", '{"kind": "csp",\n"variables": }', "line 2, column 14"),
        ("p.json", '{"kind": "csp", "version": 2}', "version 2"),
        (
            "p.json",
            '{"kind": "csp", "variables": {"x": []}, "nogoods": []}',
            "'x': its domain is empty",
        ),
        (
            "p.json",
            '{"kind": "csp", "variables": {"x": [1]}, "nogoods": [{"x": 2}]}',
            "nogood 1: 2 is",
        ),
        ("p.txt", FORMULA, "does not tell its format"),
    ],
)
def test_bad_input_names_the_file_the_place_and_the_cause(read, name, content, message):
    with pytest.raises(nogood.InputError, match=f"{name}: .*{message}"):
        read(name, content)


@pytest.mark.parametrize(
    ("family", "name"),
    [("3sat", "f.cnf"), ("3sat", "f.cnf.xz"), ("coloring", "g.col.bz2"), ("coloring", "g.json")],
)
def test_what_is_written_reads_back(tmp_path, family, name):
    nogood.write(problem := nogood.generate(family, n=20), tmp_path / name)
    assert nogood.read(tmp_path / name) == problem


def test_json_holds_any_problem(tmp_path):
    rng = random.Random(0)
    odd = CSP({"é\n": [(1, "a"), None, 0.5]}, [{"é\n": (1, "a")}, {}])
    for problem in [odd, *(small_csp(rng) for _ in range(20))]:
        nogood.write(problem, tmp_path / "p.json")
        assert nogood.read(tmp_path / "p.json") == problem


def test_a_refused_write_leaves_the_old_file(tmp_path):
    (tmp_path / "f.cnf").write_text(FORMULA)
    with pytest.raises(nogood.InputError, match=r"write \.json"):
        nogood.write(nogood.generate("coloring", n=20), tmp_path / "f.cnf")
    assert (tmp_path / "f.cnf").read_text() == FORMULA


@pytest.mark.filterwarnings("ignore:.*self loops")
def test_public_files_agree_with_their_answers(instances, answers):
    pytest.importorskip("pysat")
    checked = 0
    for row in answers:
        if row["question"] == "satisfiable" and row["file"].endswith(".cnf"):
            status = nogood.solve(nogood.read(instances / row["file"]), "cadical").status
            assert status == {"true": "feasible", "false": "infeasible"}[row["answer"]]
            checked += 1
        elif row["question"] == "distinct edges":
            assert len(nogood.read(instances / row["file"], colors=1).nogoods) == int(row["answer"])
    assert checked > 20


@pytest.mark.parametrize("header", ["p edge 3 4", "P EDGES 3 1"])
def test_an_edge_count_that_is_doubled_or_halved(read, header):
    with pytest.warns(nogood.InputWarning, match="the header declares"):
        assert len(read("G.COL", f"{header}\nE 1 2\ne\t2 3", colors=1).nogoods) == 2


def test_python_sat_reads_our_formulas(tmp_path):
    nogood.write(problem := nogood.generate("3sat", n=20), tmp_path / "f.cnf")
    clauses = pytest.importorskip("pysat.formula").CNF(from_file=tmp_path / "f.cnf").clauses
    assert [{str(abs(x)): x < 0 for x in clause} for clause in clauses] == problem.nogoods


def test_a_comment_may_end_a_line(read):
    assert read("a.cnf", "p cnf 3 2 c sizes\n1 -2 0 c one\n2 0\tC\ttwo 3").nogoods == NOGOODS


def test_a_replaced_file_keeps_its_permissions(tmp_path):
    (path := tmp_path / "a.json").touch(0o600)
    mode = path.stat().st_mode
    nogood.write(CSP({"x": [1]}), path)
    assert path.stat().st_mode == mode
