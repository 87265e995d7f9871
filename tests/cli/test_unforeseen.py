"""Nothing ends in a traceback, or in the status that means "no"."""

import subprocess
import sys

import pytest


def test_an_unforeseen_error_has_its_own_status(cli, monkeypatch):
    monkeypatch.setattr("exactmp.formats.models.example_title", lambda _: 1 / 0)
    result = cli("examples")
    assert result.status == 3 and "ZeroDivisionError" in result.err and "report" in result.err
    assert "Traceback" not in result.err
    monkeypatch.setenv("EXACTMP_TRACEBACK", "1")
    assert "Traceback" in cli("examples").err


def test_a_transient_of_five_thousand_digits_is_printed(cli, tmp_path):
    # The loop of weight -1 is the best path until k reaches the cost of the detour, 2·10⁵⁰⁰⁰.
    far = "1" + "0" * 5000
    (tmp_path / "m.txt").write_text(f"0 -{far}\n-{far} -1\n")
    result = cli("spectrum", tmp_path / "m.txt")
    assert result.status == 0 and "2" + far[1:] in result.out


@pytest.mark.parametrize(
    "command",
    [["spectrum"], ["verify"], ["simulate", "thesis-example-3.3", "--steps", "1", "--output"]],
)
def test_a_loop_of_symbolic_links_is_bad_input(cli, tmp_path, command):
    (tmp_path / "a").symlink_to(tmp_path / "b")
    (tmp_path / "b").symlink_to(tmp_path / "a")
    assert cli(*command, tmp_path / "a").status == 2


@pytest.mark.skipif(sys.platform != "linux", reason="needs a shell and /dev/full")
@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("--version >&-", 0),
        ("reach thesis-example-3.3 --steps 1 2>&-", 0),
        ("filter thesis-example-3.3 --steps 1 2>/dev/full", 0),
        ("spectrum missing.txt 2>/dev/full", 2),
    ],
)
def test_a_stream_that_is_closed_or_full_does_not_change_the_status(line, status):
    command = ["sh", "-c", f'"$0" -m exactmp {line}', sys.executable]
    assert subprocess.run(command, capture_output=True).returncode == status
