import os
import random
import subprocess
import sys

import pytest

from exactmp import extreme_rows
from exactmp.algebra import compiling
from exactmp.sets import double_description

# Permissions do not stop root, so the cache is blocked in ways that stop anyone.
BLOCKED_CACHES = """
import resource, shutil
from pathlib import Path
from exactmp.algebra.compiling import compiled
import kernel

def check():
    compiled.cache_clear()
    print(compiled(kernel.wrapped)(2**62), compiled(kernel.wrapped)(1))

cache = Path("__pycache__")
check()
(index,) = cache.glob("*.nbi")
index.write_bytes(b"")  # It is cut short.
check()
index.unlink()
index.mkdir()  # It cannot be opened.
check()
shutil.rmtree(cache)
cache.touch()  # No folder can be made, here or in the home folder.
check()
cache.unlink()
resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))  # No byte can be written, as on a full disk.
check()
"""


@pytest.mark.skipif(os.name != "posix", reason="needs limits on resources")
def test_kernels_are_compiled_even_if_the_cache_is_unusable(tmp_path):
    (tmp_path / "kernel.py").write_text("def wrapped(x):\n    return 4 * x\n")
    usual = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA")}
    nowhere = dict.fromkeys(["HOME", "XDG_CACHE_HOME"], str(tmp_path / "kernel.py"))
    command = [sys.executable, "-B", "-c", BLOCKED_CACHES]
    result = subprocess.run(command, cwd=tmp_path, env=usual | nowhere, capture_output=True)
    # Only machine integers wrap around to 0.
    assert result.stdout.decode().splitlines() == ["0 4"] * 5, result.stderr.decode()


def test_only_large_or_recurring_work_loads_the_compiler(monkeypatch):
    monkeypatch.setattr(compiling, "is_loaded", lambda: False)
    monkeypatch.setattr(compiling, "_spent", 0.0)
    assert compiling.worth_compiling(1000, 1000)
    assert not any(compiling.worth_compiling(500, 1000) for _ in range(9))
    assert not any(compiling.worth_compiling(1, 1000, recurs=True) for _ in range(9999))
    answers = [compiling.worth_compiling(500, 1000, recurs=True) for _ in range(4)]
    assert answers == [False, False, False, True]


def test_many_points_of_which_few_are_extreme_need_no_compiler(monkeypatch):
    monkeypatch.setattr(double_description, "is_due", lambda: False)
    monkeypatch.setattr(compiling, "compiled", pytest.fail)
    rng = random.Random(0)
    inner = [[0, rng.randint(1, 98), rng.randint(1, 98)] for _ in range(3000)]
    assert extreme_rows([[0, 0, 0], [0, 99, 0], [0, 0, 99], *inner]) == [0, 1, 2]


def test_many_small_cones_add_up_to_loading_the_compiler(monkeypatch):
    monkeypatch.setattr(compiling, "is_loaded", lambda: False)
    monkeypatch.setattr(compiling, "_spent", 0.0)
    monkeypatch.setattr(double_description, "_COMPILE_FROM", 3000)
    rows, states = [[0, t, -t] for t in range(20)], []
    for _ in range(5):
        states.append(compiling.is_due())
        assert extreme_rows(rows) == list(range(20))
    assert not any(states) and compiling.is_due()
