"""Integer linear models in the MPS and LP formats, as HiGHS reads them."""

import math
import re
import tempfile
from pathlib import Path
from typing import Any

from nogood.errors import InputError, at, brief, warn
from nogood.formats.domains import infer_domains
from nogood.formats.files import Source
from nogood.problems.exact import DECIMAL, EXACT_FLOATS, Exact, computed, exact
from nogood.problems.separable import SeparableProblem
from nogood.registry import needs

_OPTIONS = {"log_to_console": False, "small_matrix_value": 1e-12, "large_matrix_value": math.inf}
_COMPLAINT = re.compile(r"^(?:ERROR|WARNING): +(.*)", re.MULTILINE)
_HARMLESS = re.compile(r"fixed format|with spaces|inconsistent bounds|[Ss]ummed|occurs \d+ times")
_MPS_COMMENT, _LP_COMMENT = r"^\*.*", r"\\.*"
_MPS_PRODUCT = re.compile(r"^QCMATRIX[ \t]+(\S+)", re.MULTILINE)
_MPS_SENSE = re.compile(r"(?mi)^OBJSENSE?(?:\s*\n\*.*)*\s+(?!ROWS)(\S+)(?=[ \t]*$)")
_MARKER = re.compile("'(?:marker|intorg|intend)'", re.IGNORECASE)
_LP_DECIMAL_COMMA = re.compile(r"(?<![^\s=<>:+-])[0-9]+,[0-9]+")
_LP_ROWS = re.compile(r"^[ \t]*(?:subject to|such that|st|s\.t\.)\s", re.MULTILINE | re.IGNORECASE)
_LP_PRODUCT = re.compile(r"[\s:+-]\[|\b[A-Za-z]\w*[ \t]*\*[ \t]*[A-Za-z]")
_MPS_NUMBER = re.compile(rf"[-+]?(?:{DECIMAL}|inf|infinity)", re.IGNORECASE)


@needs("highspy", "mip")
def read_mps(source: Source) -> SeparableProblem:
    """An MPS file, fixed or free, whose variables are all integers with finite ranges.

    A bound that is not given is inferred from the rows.
    """
    text = _MARKER.sub(lambda word: word[0].upper(), _text(source, _MPS_COMMENT))
    _check_end(text, "ENDATA")
    _check_numbers(text)
    if product := _MPS_PRODUCT.search(text):
        raise _not_linear(text, product.start(), product[1])
    return _problem(_load(_with_plain_sense(text, source.name), "mps"))


@needs("highspy", "mip")
def read_lp(source: Source) -> SeparableProblem:
    """A file in CPLEX's LP format, whose variables are all integers with finite ranges.

    A bound that is not given is inferred from the rows.
    """
    text = _text(source, _LP_COMMENT)
    bare = re.sub(_LP_COMMENT, "", text)
    _check_end(bare, "End")
    if comma := _LP_DECIMAL_COMMA.search(bare):
        line = _line_at(bare, comma.start())
        raise InputError(f"line {line}: write {brief(comma[0])} with a point")
    if (rows := _LP_ROWS.search(bare)) and (product := _LP_PRODUCT.search(bare, rows.end())):
        label = re.search(r"([^\s:]+)\s*:[^:<>=]*$", bare[rows.end() : product.end()][-100_000:])
        raise _not_linear(bare, product.end(), label[1] if label else None)
    return _problem(_load(text, "lp"))


def _text(source: Source, comment: str) -> str:
    return source.text(comment=comment).replace("\N{NO-BREAK SPACE}", " ")


def _line_at(text: str, place: int) -> int:
    return text.count("\n", 0, place) + 1


def _with_plain_sense(text: str, name: str) -> str:
    """HiGHS knows only some ways to ask for a maximum, and takes the others for a minimum."""
    if not (given := _MPS_SENSE.search(text)):
        if re.search(r"^\*SENSE:\s*max", text, re.MULTILINE | re.IGNORECASE):
            warn(f"{name}: only a comment says to maximize; add the line 'OBJSENSE MAX' to do so")
        return text
    if (sense := given[1][:3].upper()) not in ("MIN", "MAX"):
        line = _line_at(text, given.start(1))
        raise InputError(f"line {line}: expected MIN or MAX, found {brief(given[1])}")
    return f"{text[: given.start()]}OBJSENSE\n    {sense}{text[given.end() :]}"


def _not_linear(text: str, place: int, row: str | None) -> InputError:
    """HiGHS refuses a quadratic row without naming it."""
    line, what = _line_at(text, place), f"row {brief(row)}" if row else "a row"
    return InputError(f"line {line}: {what} has a product of variables; only linear rows are read")


def _check_end(text: str, word: str) -> None:
    if not re.search(rf"(?<!\S){word}\b", text, re.IGNORECASE):
        raise InputError(f"there is no {word!r}; the file may be cut off")


def _check_numbers(text: str) -> None:
    """HiGHS would read as much of a mistyped number as it can, and say nothing."""
    section = ""
    for number, line in enumerate(text.split("\n"), 1):
        words = line.partition(" $")[0].split()
        if not words or line.startswith("*"):
            continue
        if len(words) == 1 or words[0] in ("QSECTION", "QCMATRIX", "CSECTION"):
            section = words[0].upper()
        elif section in ("COLUMNS", "RHS", "RANGES", "BOUNDS") and "'MARKER'" not in words:
            if section == "BOUNDS" and words[0] in ("FR", "MI", "PL", "BV"):
                continue
            has_two = section != "BOUNDS" and len(words) == 5 and not _is_fixed_pair(line)
            for word in [words[2], words[4]] if has_two else words[-1:]:
                if not _MPS_NUMBER.fullmatch(re.sub("[dD]", "e", word)):
                    raise InputError(f"line {number}: expected a number, found {brief(word)}")


def _is_fixed_pair(line: str) -> bool:
    """Tell whether a line has only the first fields of fixed MPS, where names may hold spaces."""
    return len(line[:22].split()) == 4 and len(line[24:36].split()) == 1


def _load(text: str, extension: str) -> Any:
    """HiGHS reads only files. It warns where it drops part of one, and that is refused here."""
    import highspy

    lines = filter(str.strip, text.split("\n"))  # a blank one can hang its reader of fixed MPS
    highs = highspy.Highs()
    with tempfile.TemporaryDirectory() as folder:
        path, log = Path(folder) / f"model.{extension}", Path(folder) / "log"
        path.write_bytes("".join(f"{line}\n" for line in lines).encode())
        for name, value in (_OPTIONS | {"log_file": str(log)}).items():
            highs.setOptionValue(name, value)
        status = highs.readModel(str(path))
        highs.setOptionValue("log_file", "")
        said = log.read_text("utf-8", "replace").replace(str(path), "the file")
    complaints = [line for line in _COMPLAINT.findall(said) if not _HARMLESS.search(line)]
    if complaints or status == highspy.HighsStatus.kError:
        cause = " ".join(complaints[0].split()) if complaints else "it gives no reason"
        raise InputError(f"HiGHS cannot read it whole as {extension.upper()}: {cause}")
    if not highs.getNumCol():
        raise InputError(f"HiGHS finds no variable in it; is it in the {extension.upper()} format?")
    return highs.getModel()


def _problem(model: Any) -> SeparableProblem:
    lp, names = model.lp_, list(model.lp_.col_names_)
    if len(names) < lp.num_col_:
        raise InputError("two variables have one name, or a variable's lines are not together")
    _check_linear(model.hessian_, names)
    declared = dict(zip(names, zip(lp.col_lower_, lp.col_upper_, strict=True), strict=True))
    kinds = [kind.name for kind in lp.integrality_] or ["kContinuous"] * len(names)
    for (name, (low, high)), kind in zip(declared.items(), kinds, strict=True):
        if kind != "kInteger" and not (kind == "kContinuous" and low == high and low % 1 == 0):
            what = re.sub("(?<=Semi)", "-", kind[1:]).lower()
            raise InputError(f"variable {brief(name)} is {what}; only integers are taken")
    rows = _rows(lp, names)
    with at("the objective"):
        costs = zip(names, lp.col_cost_, strict=True)
        terms = {name: _number(cost, name) for name, cost in costs if cost}
        sense = "max" if lp.sense_.name == "kMaximize" else "min"
        objective = {"sense": sense, "terms": terms, "constant": exact(lp.offset_)}
    domains = infer_domains(declared, rows)
    return SeparableProblem(domains, rows, objective if terms or lp.offset_ else None)


def _check_linear(hessian: Any, names: list[str]) -> None:
    starts, others, values = hessian.start_, hessian.index_, hessian.value_
    for column in range(hessian.dim_):
        for entry in range(starts[column], starts[column + 1]):
            if values[entry]:
                pair = f"{brief(names[column])} and {brief(names[others[entry]])}"
                raise InputError(f"the objective: the product of {pair} is not linear")


def _rows(lp: Any, names: list[str]) -> list[dict[str, Any]]:
    """A row with two different bounds becomes two, `name.lower` and `name.upper`."""
    labels = [
        label if label and not label.startswith("HiGHS_R") else f"row{number}"
        for number, label in enumerate(lp.row_names_ or [""] * lp.num_row_, 1)
    ]
    terms: list[dict[str, Exact]] = [{} for _ in labels]
    starts, places, values = lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_
    for column, name in enumerate(names):
        for entry in range(starts[column], starts[column + 1]):
            with at(f"row {brief(labels[places[entry]])}"):
                terms[places[entry]][name] = _number(values[entry], name)
    rows = []
    for label, row, low, high in zip(labels, terms, lp.row_lower_, lp.row_upper_, strict=True):
        sides = [("=", "", low)] if low == high else [(">=", ".lower", low), ("<=", ".upper", high)]
        sides = [side for side in sides if math.isfinite(side[2])]
        for op, suffix, bound in sides:
            if EXACT_FLOATS <= abs(bound) < 2**60:
                raise InputError(f"row {brief(label)}: its bound has too many digits to be exact")
            # HiGHS adds a range to a right-hand side in floating point.
            name, to = (label + suffix, computed(bound)) if sides[1:] else (label, exact(bound))
            rows.append({"name": name, "terms": row, "op": op, "bound": to})
    return rows


def _number(value: float, name: str) -> Exact:
    if not abs(value) < EXACT_FLOATS:
        raise InputError(f"the coefficient of {brief(name)} is so large that sums could overflow")
    return int(value) if value % 1 == 0 else exact(value)
