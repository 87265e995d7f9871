"""A spreadsheet's ``.xlsx`` file as the text of a CSV file."""

import io
import warnings
import zipfile
from typing import Any

from exactmp.errors import InputError, LimitError, quoted

MAX_CELLS = 10_000_000


def _cell(value: Any) -> str:
    text = "" if value is None else " ".join(str(value).split())
    return '"' + text.replace('"', '""') + '"' if "," in text or '"' in text else text


def _sheets(content: bytes, formulas: bool) -> dict[str, list[tuple[Any, ...]]]:
    import openpyxl

    sheets: dict[str, list[tuple[Any, ...]]] = {}
    cells = 0
    for sheet in openpyxl.load_workbook(
        io.BytesIO(content), read_only=True, data_only=not formulas
    ).worksheets:
        sheet.reset_dimensions()  # Some programs declare a wrong size.
        rows = sheets[sheet.title] = []
        for row in sheet.iter_rows(values_only=True):
            rows.append(tuple(row))
            if (cells := cells + 1 + len(row)) > MAX_CELLS:
                raise LimitError(f"a workbook is limited to {MAX_CELLS:,} cells")
    return sheets


def sheet_as_text(content: bytes, most_bytes: int) -> str:
    """The one sheet that holds numbers. Line numbers are row numbers."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if sum(member.file_size for member in archive.infolist()) > most_bytes:
                raise LimitError(f"unpacked, the workbook is larger than {most_bytes // 2**20} MiB")
            sheets, written = _sheets(content, formulas=False), _sheets(content, formulas=True)
    except (InputError, MemoryError):
        raise
    except Exception:  # A damaged workbook can fail in any of several libraries.
        raise InputError("this is no readable .xlsx workbook; save it as .xlsx or CSV") from None
    filled = [
        name for name, rows in written.items() if any(v is not None for row in rows for v in row)
    ]
    numeric = [
        name
        for name in filled
        if any(isinstance(v, (int, float)) for row in sheets[name] for v in row)
    ]
    if len(names := numeric or filled) != 1:
        raise InputError(f"the sheets with data are {quoted(names, 80)}; save the right one alone")
    rows = sheets[names[0]]
    for number, (values, sources) in enumerate(zip(rows, written[names[0]], strict=True), 1):
        if any(
            v is None and s is not None and '""' not in str(s)
            for v, s in zip(values, sources, strict=False)
        ):
            raise InputError(
                f"row {number} has a formula without its result; open and save the file"
            )
    used = {j for row in rows for j, value in enumerate(row) if value is not None}
    if len(rows) * len(columns := range(min(used), max(used) + 1)) > MAX_CELLS:
        raise LimitError(f"a workbook is limited to {MAX_CELLS:,} cells")
    table = [[_cell(row[j]) if j < len(row) else "" for j in columns] for row in rows]
    # Below the header, an empty row may be an event whose measurements were all missed.
    taken = [number for number, cells in enumerate(table) if any(cells)]
    return (
        "\n" * taken[0]
        + "\n".join(", ".join(cells) for cells in table[taken[0] : taken[-1] + 1])
        + "\n"
    )
