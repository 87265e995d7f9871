import subprocess
import sys

import pytest

SCRIPT = """
from gmpy2 import mpq
from exactmp.algebra.rounding import decimal
def spell(count):
    for k in range(count):
        decimal(mpq(10**12 + k, 10**6))
    with open("/proc/self/statm") as status:
        return int(status.read().split()[1])
before = spell(1000)
print(spell(100_000) - before)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads the process's size from /proc")
def test_spelling_numbers_keeps_no_memory_in_gmp():
    pages = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, check=True).stdout
    assert int(pages) < 250
