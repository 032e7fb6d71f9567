import random
import re

import pytest

import nogood
from nogood import HornProblem, InputError
from tests.reference.horn import small_problem


@pytest.fixture
def parse(tmp_path):
    def read(text):
        (tmp_path / "a.horn").write_text(text, "utf-8")
        return nogood.read(tmp_path / "a.horn")

    return read


def test_every_statement(parse):
    problem = parse(
        "% a comment\nrain, outside -> wet.\noutside.\nrain, sunny -> false.\n"
        "assume rain = 2.5.\nassume sunny, é-1 = 1e-3. goal wet.-> goal. goal->assume."
    )
    rules = [("wet", ["rain", "outside"]), ("outside", []), ("goal", []), ("assume", ["goal"])]
    costs = {"rain": 2.5, "sunny": 1, "é-1": 0.001}
    assert problem == HornProblem(rules, costs, ["wet"], [["rain", "sunny"]])


def test_capitals_are_assumed_and_the_last_head_is_the_goal(parse):
    problem = parse("A,B->x.\nx -> y.\nA, C -> false.")
    assert (problem.hypotheses, problem.goals) == ({"A": 1, "B": 1, "C": 1}, ["y"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a -> b.\n  c d -> e.", "line 2, column 5: expected ',', '->' or '.', found 'd'"),
        ("a -> b % no stop\n", "line 1, column 7: expected '.', found the end of the file"),
        ("a, -> b.", "line 1, column 4: expected a name, found '->'"),
        ("a.\n.", "line 2, column 1: expected a name, found '.'"),
        ("goal", "line 1, column 5: expected"),
        ("a.\nassume a = -1.", "line 2, column 10: the cost of 'a' must be a finite number"),
        ("assume a = nan.", "line 1, column 12: expected the cost of 'a'"),
        ("assume a = 1e999.", "must be a finite number"),
        ("assume a. assume a.", "line 1, column 18: 'a' is assumed twice"),
        ("false -> a.", "line 1, column 1: 'false' can only be the head"),
        ("% nothing", "there is no goal"),
    ],
)
def test_a_mistake_is_placed(parse, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        parse(text)


@pytest.mark.parametrize("name", ["a.horn", "a.json.gz"])
def test_what_is_written_reads_back_equal(tmp_path, name):
    rng = random.Random(1)
    odd = HornProblem([("goal", ["assume"]), ("1", [])], {"assume": 1e22}, ["goal"], [[]])
    for problem in [odd, *(small_problem(rng) for _ in range(50))]:
        nogood.write(problem, tmp_path / name)
        assert nogood.read(tmp_path / name) == problem


@pytest.mark.parametrize(
    "problem",
    [
        HornProblem([], {"a b": 1}, ["a b"]),
        HornProblem([("false", [])], {}, ["false"]),
        HornProblem([("G", [])], {}, ["G"]),
        HornProblem([("g", [])], {}, []),
        nogood.CSP({}),
    ],
)
def test_what_would_not_read_back_is_refused(tmp_path, problem):
    with pytest.raises(InputError, match=r"write \.json"):
        nogood.write(problem, tmp_path / "a.horn")


def test_horn_text_as_people_save_it(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "P.HORN").write_bytes(text.encode(encoding))
        return nogood.read(tmp_path / "P.HORN")

    clean = read("a -> g. assume a. goal g.")
    assert read("% Müller\r\na\t-> g.\r\n\r\nASSUME a. Goal g.", "cp1252") == clean
    assert read("वर्षा -> 濡れ. assume वर्षा.").rules == [("濡れ", ["वर्षा"])]
    with pytest.raises(nogood.InputError, match="line 2: not Unicode"):
        read("% Müller\nA -> grün.", "cp1252")
    with pytest.raises(nogood.InputError, match="write 'FALSE' as 'false'"):
        read("A -> g. A -> FALSE.")


@pytest.mark.parametrize("name", ["дождь", "किताब", "မိုး", "ភ្លៀង", "می\u200cبارد", "cafe\u0301"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_names_in_other_scripts(tmp_path, name, encoding):
    (tmp_path / "a.horn").write_text(f"{name} -> g.\nassume {name}.\n", encoding)
    (tmp_path / "a.opb").write_text(f"min: +1 {name};\n", encoding)
    assert nogood.read(tmp_path / "a.horn").hypotheses == {name: 1}
    assert nogood.read(tmp_path / "a.opb").names == (name,)


def test_two_spellings_of_one_name_are_pointed_out(parse):
    with pytest.warns(nogood.InputWarning, match="two ways"):
        parse("caf\u00e9 -> g. assume cafe\u0301.")


def test_a_decimal_comma_is_refused_unless_it_parts_two_names(parse):
    with pytest.raises(InputError, match=r"line 2, column 13: write the cost '2,5' with a point"):
        parse("a -> g.\nassume a = 2,5.")
    assert parse("a, 5 -> g. assume a = 2,5.").hypotheses == {"a": 2, "5": 1}
