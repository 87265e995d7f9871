"""Seed faults into a copy of the library, one at a time, and see whether `verify` catches them.

Arguments are parts of the names of the faults to try. The exit status is 1 if one survives.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FAULTS: list[list[str]] = tomllib.loads((ROOT / "tools/faults.toml").read_text("utf-8"))["faults"]
_SECONDS = 300


def surprise(folder: str, *selectors: str) -> str | None:
    """The first claim whose verdict is not the expected one. A crash or a hang does not count."""
    command = [sys.executable, "-c", "from exactmp.cli.main import run; run()", "verify"]
    try:
        result = subprocess.run(
            [*command, "--fail-fast", "--json", *selectors],
            cwd=folder,
            capture_output=True,
            timeout=_SECONDS,
        )
        last = json.loads(result.stdout)["claims"][-1]
    except (subprocess.TimeoutExpired, json.JSONDecodeError):
        return None
    return None if last["as_expected"] else f"{last['id']} is {last['verdict']}"


def is_caught(fault: list[str]) -> bool:
    name, file, old, new, likely = fault
    with tempfile.TemporaryDirectory() as folder:
        for package in ("exactmp", "proofs"):
            shutil.copytree(
                ROOT / package, Path(folder, package), ignore=shutil.ignore_patterns("__pycache__")
            )
        target = Path(folder, "exactmp", file)
        target.write_text(target.read_text("utf-8").replace(old, new), "utf-8")
        found = surprise(folder, likely) or surprise(folder)
    print(f"{'caught' if found else 'SURVIVED':9} {name}: {found or ''}", flush=True)
    return found is not None


if __name__ == "__main__":
    chosen = [fault for fault in FAULTS if any(part in fault[0] for part in sys.argv[1:] or [""])]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        caught = sum(pool.map(is_caught, chosen))
    print(f"verify caught {caught} of {len(chosen)} faults.")
    sys.exit(caught < len(chosen))
