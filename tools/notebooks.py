"""Run each notebook in notebooks/, and store it with its outputs."""

from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient

NOTEBOOKS = sorted((Path(__file__).resolve().parent.parent / "notebooks").glob("*.ipynb"))


def executed(path: Path) -> Any:
    """The notebook after a run. A cell that fails raises an error."""
    return NotebookClient(nbformat.read(path, 4), timeout=300, record_timing=False).execute()


if __name__ == "__main__":
    for notebook in NOTEBOOKS:
        nbformat.write(executed(notebook), notebook)
