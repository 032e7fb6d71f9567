"""Horn text, which includes the format of the TU Graz abduction benchmarks."""

import itertools
import re
import unicodedata

from nogood.errors import InputError, brief, warn
from nogood.formats.files import Source
from nogood.formats.letters import LETTERS
from nogood.problems import Problem
from nogood.problems.horn import HornProblem, Rule, check_cost

FALSE = "false"
USUAL_COST = 1.0

_COMMENT = "%.*"
_NAME = re.compile(rf"[{LETTERS}]+(?:-[{LETTERS}]+)*")
# A cost is one token with its sign "=", so that a full stop between digits is read by its place.
_COST = r"=\s*[-+]?(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?!\w|\.[0-9])"
_TOKEN = re.compile(rf"{_NAME.pattern}|->|{_COST}|\S")
_END = ""


def read_horn(source: Source) -> HornProblem:
    """Horn rules `a, b -> c.`, with statements `assume a = 2.5.` and `goal c.`

    With no `assume`, capitalized names are hypotheses of cost 1. With no `goal`, the last rule's
    head is the goal.
    """
    parser = _Parser(source.text(comment=_COMMENT))
    while parser.peek() != _END:
        parser.statement()
    if not parser.goals and not parser.rules:
        raise InputError("there is no goal, and no rule whose head could be one")
    _check_spellings(parser.names, source.name)
    goals = parser.goals or [parser.rules[-1][0]]
    hypotheses = parser.hypotheses or {
        token: USUAL_COST for token in parser.tokens if token[:1].isupper()
    }
    return HornProblem._from_names(parser.rules, hypotheses, goals, parser.inconsistent)


def _check_spellings(names: set[str], file: str) -> None:
    for name in sorted(name for name in names if not unicodedata.is_normalized("NFC", name)):
        if unicodedata.normalize("NFC", name) in names:
            warn(f"{file}: {brief(name)} is spelled in two ways in Unicode, which are two atoms")


class _Parser:
    """Reads statements. `assume` and `goal` are keywords only in front of a name."""

    def __init__(self, text: str) -> None:
        self.text = re.sub(_COMMENT, "", text)
        self.tokens: list[str] = [*_TOKEN.findall(self.text), _END]
        self.names = set(filter(_NAME.match, set(self.tokens)))
        self.place = 0
        self.rules: list[Rule] = []
        self.hypotheses: dict[str, float] = {}
        self.goals: list[str] = []
        self.inconsistent: list[list[str]] = []

    def statement(self) -> None:
        keyword = self.peek().lower() if self.tokens[self.place + 1] in self.names else None
        if keyword == "assume":
            self.place += 1
            self.assumption()
            while self.skip(","):
                self.assumption()
        elif keyword == "goal":
            self.place += 1
            self.goals += self.atoms()
        else:
            self.rule()
        if not self.skip("."):
            raise self.expected("'.'")

    def rule(self) -> None:
        body = []
        if self.tokens[self.place + 1] != "." and not self.skip("->"):
            body = self.atoms()
            if not self.skip("->"):
                raise self.expected("',' or '->'" if len(body) > 1 else "',', '->' or '.'")
        if self.skip(FALSE):
            self.inconsistent.append(body)
        else:
            self.rules.append((self.atom(), body))

    def assumption(self) -> None:
        name = self.atom()
        if name in self.hypotheses:
            raise self.error(self.place - 1, f"{brief(name)} is assumed twice")
        self.hypotheses[name] = USUAL_COST
        if self.skip("="):
            raise self.expected(f"the cost of {brief(name)}, a finite number of at least 0")
        if self.peek().startswith("="):
            try:
                self.hypotheses[name] = check_cost(name, float(self.peek()[1:].strip()))
            except InputError as error:
                raise self.error(self.place, str(error)) from None
            self.place += 1
            self.check_for_decimal_comma()

    def check_for_decimal_comma(self) -> None:
        """`a = 2,5.` could also assume an atom named 5, if anything else spoke of one."""
        cost, comma, digits, after = (self.tokens[self.place - 1 : self.place + 3] + [_END] * 2)[:4]
        is_split = comma == "," and digits.isdecimal() and not after.startswith("=")
        if is_split and self.tokens.count(digits) == 1:
            number = brief(f"{cost[1:].strip()},{digits}")
            raise self.error(self.place, f"write the cost {number} with a point")

    def atoms(self) -> list[str]:
        atoms = [self.atom()]
        while self.skip(","):
            atoms.append(self.atom())
        return atoms

    def atom(self) -> str:
        name = self.tokens[self.place]
        if name not in self.names:
            raise self.expected("a name")
        if name == FALSE:
            raise self.error(self.place, "'false' can only be the head of a rule")
        if name.lower() == FALSE:
            raise self.error(
                self.place, f"write {name!r} as 'false', or give the atom another name"
            )
        self.place += 1
        return name

    def peek(self) -> str:
        return self.tokens[self.place]

    def skip(self, token: str) -> bool:
        found = self.tokens[self.place] == token
        self.place += found
        return found

    def expected(self, what: str) -> InputError:
        found = brief(self.peek()) if self.peek() else "the end of the file"
        return self.error(self.place, f"expected {what}, found {found}")

    def error(self, place: int, cause: str) -> InputError:
        token = next(itertools.islice(_TOKEN.finditer(self.text), place, None), None)
        start = token.start() if token else len(self.text.rstrip())
        line, column = self.text.count("\n", 0, start) + 1, start - self.text.rfind("\n", 0, start)
        return InputError(f"line {line}, column {column}: {cause}")


def write_horn(problem: Problem) -> str:
    if not isinstance(problem, HornProblem):
        raise InputError(f"Horn text cannot hold a {problem.kind} problem; write .json")
    for name in problem.names:
        if name.lower() == FALSE or not _NAME.fullmatch(name):
            raise InputError(f"Horn text cannot hold the name {brief(name)}; write .json")
        if not problem.n and name[0].isupper():
            raise InputError(f"Horn text would make {brief(name)} a hypothesis; write .json")
    if not len(problem.goal_atoms):
        raise InputError("Horn text cannot hold a problem without a goal; write .json")
    rules = [*problem.rules, *((FALSE, atoms) for atoms in problem.inconsistent)]
    lines = [
        *(f"{', '.join(body)} -> {head}" if body else head for head, body in rules),
        *(f"assume {name} = {cost!r}" for name, cost in problem.hypotheses.items()),
        *(f"goal {goal}" for goal in problem.goals),
    ]
    return ".\n".join(lines) + ".\n"
