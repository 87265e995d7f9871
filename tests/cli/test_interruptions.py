import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from exactmp import InputError, Matrix, write_json

pytestmark = pytest.mark.skipif(os.name != "posix", reason="signals and pipes")


def started(*arguments):
    command = [sys.executable, "-c", "from exactmp.cli.main import run; run()", *arguments]
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )  # fmt: skip


def test_ctrl_c_ends_quietly():
    with started("minplus", "minplus2012-example", "--steps", "300") as process:
        assert "simulated" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert (process.communicate()[1].strip(), process.returncode) == ("", 130)


def test_a_closed_pipe_ends_quietly():
    with started("simulate", "thesis-example-3.3", "--steps", "5000") as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == ("", 141)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def half(path, data):
        path.write_text("{")
        raise OSError(28, "No space left on device")

    (target := tmp_path / "A.json").write_text("old")
    monkeypatch.setattr(Path, "write_bytes", half)
    with pytest.raises(InputError, match="No space left"):
        write_json(Matrix("1"), target)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("A.json", "old")]
