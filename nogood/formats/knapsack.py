"""Knapsacks as plain lists of numbers: one with a single capacity, and OR-Library's `mknap`."""

import itertools
import re

from nogood.errors import InputError, at, brief
from nogood.formats.files import Source
from nogood.parameters import Count
from nogood.problems.exact import Exact, parse_decimal
from nogood.problems.packing import knapsack_problem
from nogood.problems.separable import SeparableProblem


def read_knapsack(source: Source) -> SeparableProblem:
    """A count of items and a capacity, then each item's value and weight.

    A solution of as many zeros and ones may follow, and is ignored.
    """
    numbers = _Numbers(source)
    count = numbers.count("the count of items")
    capacity = numbers.take(1, "the capacity")
    items = numbers.take(2 * count, f"a value and a weight for each of {count:,} items")
    rest = numbers.words[numbers.place :]
    if len(rest) != count or not set(rest) <= {"0", "1"}:
        numbers.expect_end(f"{count:,} items")
    return knapsack_problem(items[::2], [items[1::2]], capacity)


def read_mknap(source: Source, *, index: Count | None = None) -> SeparableProblem:
    """Knapsacks with several capacities, as in Beasley's OR-Library (mknap1, mknapcb).

    After the count of problems, each has its counts of items and rows, its optimum or 0, its
    values, its weights row by row, and its capacities. A single problem may omit the first count.

    Args:
        index: Which problem, from 1. Needed if there are several.
    """
    numbers = _Numbers(source)
    total = 1 if _is_bare(numbers.words) else numbers.count("the count of problems")
    if (index or 1) > total or (index is None and total > 1):
        cause = f"index {index} is too high" if index else "choose one with index (--index)"
        raise InputError(f"the file holds {total:,} problem{'s' * (total != 1)}; {cause}")
    for number in range(1, total + 1):
        items = numbers.count(f"the count of items of problem {number}")
        rows = numbers.count(f"the count of rows of problem {number}")
        what = f"problem {number}, with {items:,} items and {rows:,} rows"
        listed = numbers.take(1 + items + rows * (items + 1), what)
        if number == (index or 1):
            values, *sizes = (listed[1 + k * items : 1 + (k + 1) * items] for k in range(rows + 1))
            capacities = listed[len(listed) - rows :]
    numbers.expect_end(f"problem {total}")
    return knapsack_problem(values, sizes, capacities)


def _is_bare(words: list[str]) -> bool:
    """Tell whether the numbers are exactly one problem, with no count of problems in front."""
    if len(words) < 3 or not all(re.fullmatch("[0-9]{1,9}", word) for word in words[:2]):
        return False
    items, rows = map(int, words[:2])
    return items > 1 and len(words) == 3 + items + rows * (items + 1)


class _Numbers:
    """Numbers between any white space."""

    def __init__(self, source: Source) -> None:
        self.text = source.text(names_matter=False)
        self.words, self.place = self.text.split(), 0

    def take(self, count: int, what: str) -> list[Exact]:
        taken = []
        try:
            for word in self.words[self.place : self.place + count]:
                taken.append(parse_decimal(word))
        except InputError:
            with at(self._line(self.place + len(taken))):
                raise
        if len(taken) < count:
            raise InputError(f"{self._line(len(self.words) - 1)}: the file ends short of {what}")
        self.place += count
        return taken

    def count(self, what: str) -> int:
        (number,) = self.take(1, what)
        if not isinstance(number, int) or number < 0:
            found = brief(self.words[self.place - 1])
            raise InputError(f"{self._line(self.place - 1)}: expected {what}, found {found}")
        return number

    def expect_end(self, what: str) -> None:
        if self.place < len(self.words):
            found = brief(self.words[self.place])
            raise InputError(
                f"{self._line(self.place)}: expected the end after {what}, found {found}"
            )

    def _line(self, place: int) -> str:
        word = next(itertools.islice(re.finditer(r"\S+", self.text), max(place, 0), None), None)
        line = self.text.count("\n", 0, word.start() if word else 0) + 1
        return f"line {line}"
