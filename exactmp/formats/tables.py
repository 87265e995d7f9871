"""Tables of numbers as people save them: CSV with any usual separator."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from exactmp.errors import InputError, quoted

# A line number, and the cells of that line.
Row = tuple[int, list[str]]

_SEPARATORS = (",", ";", "\t", "|", " ")
_HEADER_WITHIN = 100
# A spreadsheet's #N/A or #DIV/0! in the first column starts a row, not a comment.
_COMMENT = re.compile(r"\s*+#(?!N/A|NV\b|[A-ZÄÖÜ/0]+[!?])", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"[+−-]?[0-9]*,[0-9]+([eE][+-]?[0-9]+)?")
_GROUPED = re.compile(r"[+−-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_DECIMAL_POINT = re.compile(r"[+−-]?[0-9]*\.[0-9]+([eE][+-]?[0-9]+)?")


@dataclass(frozen=True)
class Table:
    """Column names in lower case, and the rows below them. A row of one empty line has no cell."""

    header: list[str]
    rows: list[Row]
    separator: str

    def column(self, name: str) -> list[str]:
        """The cells of a column, with decimal commas turned into points."""
        index = self.header.index(name)
        cells = [row[index] if row else "" for _, row in self.rows]
        commas = [i for i, cell in enumerate(cells) if _DECIMAL_COMMA.fullmatch(cell)]
        if commas:
            self._check_decimal_commas(name, cells, commas)
        for i in commas:
            cells[i] = cells[i].replace(",", ".")
        return cells

    def _check_decimal_commas(self, name: str, cells: list[str], commas: list[int]) -> None:
        place = f"line {self.rows[commas[0]][0]}, column {name}: {quoted(cells[commas[0]])}"
        if any(_DECIMAL_POINT.fullmatch(cell) for cell in cells):
            raise InputError(f"{place} has a comma, but other cells have a point; use points only")
        if self.separator != ";" and all(_GROUPED.fullmatch(cells[i]) for i in commas):
            raise InputError(
                f"{place} may have a decimal comma or a thousands separator; "
                "write decimals with a point, and no separator"
            )


def column_name(cell: str) -> str:
    """``Z1``, ``z_1`` and ``z1 (s)`` all name the column z1."""
    name = re.sub(r"\s*(\(.*\)|\[.*\])$", "", cell[:200].strip().lstrip("#").strip().lower())
    return re.sub(r"^([a-z])[ _]([0-9]+)$", r"\1\2", name)


def _split(text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        for cells in reader:
            yield reader.line_num, [cell.strip().removeprefix("'") for cell in cells]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}; check its quotes") from None


def parse_table(text: str, is_known: Callable[[str], bool], wanted: str) -> Table:
    """Find the header, as the line near the top that names the most known columns."""
    lines = text.split("\n")
    best = 0, 0, ""
    for number, line in enumerate(lines[:_HEADER_WITHIN]):
        for separator in _SEPARATORS:
            cells = [cell.strip().strip('"') for cell in line.split(separator)]
            known = sum(is_known(column_name(cell)) for cell in cells)
            # Among the words of a title, "z1" is not a column.
            if known > best[0] and (separator != " " or known == sum(map(bool, cells))):
                best = known, number, separator
    known, number, separator = best
    if not known:
        raise InputError(f"no header names the columns; start with a line such as {wanted}")
    if not any(mark in lines[number].strip() for mark in _SEPARATORS):
        separator = "\t"  # With one column, a comma separates nothing.
    body = [line.strip() if separator == " " else line for line in lines[number:]]
    body[1:] = ["#" if _COMMENT.match(line) else line for line in body[1:]]
    rows = [(line + number, cells) for line, cells in _split("\n".join(body), separator)]
    return _tabulate([row for row in rows if row[1] != ["#"]], separator, is_known)


def _tabulate(rows: list[Row], separator: str, is_known: Callable[[str], bool]) -> Table:
    header = [column_name(cell) for cell in rows[0][1]]
    for name in header:
        if is_known(name) and header.count(name) > 1:
            raise InputError(f"line {rows[0][0]}: the column {name} stands twice; keep one")
    needed = max((i + 1 for i, name in enumerate(header) if is_known(name)), default=0)
    body: list[Row] = []
    for line, cells in rows[1:]:
        if cells == [""] and len(header) > 1:
            cells = []
        if any(cells[len(header) :]) or 0 < len(cells) < needed:
            raise InputError(
                f"line {line} has {len(cells)} cells but the header has {len(header)}; give one "
                "cell a column, and write decimals with a point and intervals in quotes"
            )
        body.append((line, cells))
    return Table(header, body, separator)
