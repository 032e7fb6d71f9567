"""Tables as CSV, written for spreadsheets and read as people save them."""

import csv
import io
import itertools
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

from nogood.errors import InputError, brief, unknown
from nogood.formats.files import UNREADABLE, Source, not_unicode
from nogood.result import is_limit

MOST_TITLE_LINES = 50

_DELIMITERS = ",;\t|"
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_SWAP_MARKS = str.maketrans(",.", ".,")
_MISSING = ("", "na", "n/a", "nan", "null", "none")
_FLAGS = dict.fromkeys(["0", "0.0", "false", "f", "no", "n", *_MISSING], False) | dict.fromkeys(
    ["1", "1.0", "true", "t", "yes", "y"], True
)


def to_csv(header: Iterable[str], rows: Iterable[Iterable[Any]]) -> str:
    """Text that a spreadsheet would take for a formula gets an apostrophe in front."""

    def guarded(row: Iterable[Any]) -> list[Any]:
        return [f"'{c}" if type(c) is str and c.startswith(_FORMULA_STARTS) else c for c in row]

    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(guarded(header))
    writer.writerows(map(guarded, rows))
    return text.getvalue()


@dataclass(frozen=True)
class Sheet:
    """A CSV file with a header. Commas, semicolons, tabs or bars may separate its cells."""

    header: list[str]
    rows: dict[int, list[str]]  # by line number

    @classmethod
    def parse(cls, source: Source, *columns: str) -> Self:
        """The header is the line that names these columns, so a title may stand above it."""
        lines, wanted = source.text(names_matter=False).split("\n"), set(map(str.casefold, columns))

        def likeness(place: tuple[int, str]) -> tuple[int, int]:
            cells = _cells(lines[place[0]], place[1])
            return len(wanted.intersection(map(str.casefold, cells))), len(cells)

        places = list(itertools.product(range(min(len(lines), MOST_TITLE_LINES)), _DELIMITERS))
        start, delimiter = max(places, key=likeness)
        header = _cells(lines[start], delimiter)
        for column in columns:
            if column.casefold() not in map(str.casefold, header):
                is_garbled = UNREADABLE in lines[start] and not column.isascii()
                raise not_unicode(start + 1) if is_garbled else unknown("column", column, header)
        return cls._from_lines(lines, start, delimiter)

    @classmethod
    def _from_lines(cls, lines: list[str], start: int, delimiter: str) -> Self:
        reader = _reader((line + "\n" for line in lines[start:]), delimiter)
        rows = {}
        try:
            for row in reader:
                rows[start + reader.line_num] = [cell.strip() for cell in row]
        except csv.Error as error:
            raise InputError(f"line {start + reader.line_num}: {error}") from None
        header = rows.pop(min(rows))
        for line, row in rows.items():
            if any(row[len(header) :]):
                raise InputError(f"line {line}: {len(row)} cells, but {len(header)} column names")
        return cls(header, {line: row for line, row in rows.items() if any(row)})

    def texts(self, column: str) -> list[str]:
        places = [i for i, name in enumerate(self.header) if name == column] or [
            i for i, name in enumerate(self.header) if name.casefold() == column.casefold()
        ]
        if not places:
            raise unknown("column", column, self.header)
        place, *others = places
        if others:
            raise InputError(f"two columns are named {brief(column)}")
        texts = [row[place] if place < len(row) else "" for row in self.rows.values()]
        for line, text in zip(self.rows, texts, strict=True):
            if UNREADABLE in text:
                raise not_unicode(line)
        return texts

    def numbers(self, column: str) -> list[float]:
        """Read numbers of at least 0, with NaN for an empty cell.

        A comma in a number is its decimal mark, unless all such numbers could as well be
        thousands. Beside decimal commas, here or in another column, a point is refused likewise.
        """
        texts = self.texts(column)
        is_decimal = not all(_THOUSANDS.fullmatch(text) for text in texts if "," in text)
        if all(_THOUSANDS.fullmatch(text.translate(_SWAP_MARKS)) for text in texts if "." in text):
            is_decimal |= "," not in "".join(texts) and self._has_decimal_commas()
        numbers = []
        for line, text in zip(self.rows, texts, strict=True):
            try:
                plain = text.translate(_SWAP_MARKS) if is_decimal else text
                numbers.append(math.nan if text.lower() in _MISSING else float(plain))
            except ValueError:
                hint = "; write all without separators, as in 1234.5" if {*",."} & {*text} else ""
                raise InputError(
                    f"line {line}: {column} is {brief(text)}, not a number{hint}"
                ) from None
            if numbers[-1] < 0 or math.isinf(numbers[-1]):
                raise InputError(
                    f"line {line}: {column} is {text}; it must be finite and at least 0"
                )
        return numbers

    def _has_decimal_commas(self) -> bool:
        cells = (cell for row in self.rows.values() for cell in row if "," in cell)
        return any(re.fullmatch(r"-?\d+,\d+", c) and not _THOUSANDS.fullmatch(c) for c in cells)

    def flags(self, column: str) -> list[bool]:
        """Read true or false. The name of a limit, as in a study's `stop` column, is true."""
        flags = []
        for line, text in zip(self.rows, self.texts(column), strict=True):
            if text.lower() not in _FLAGS and not is_limit(text):
                raise InputError(f"line {line}: {column} is {brief(text)}, not true or false")
            flags.append(_FLAGS.get(text.lower(), True))
        return flags


def _reader(lines: Iterable[str], delimiter: str) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _cells(line: str, delimiter: str) -> list[str]:
    return [cell.strip() for cell in next(_reader([line[:100_000]], delimiter), [])]
