import errno
import io
import os
import subprocess
import sys

import pytest
from support import ROOT, SAMPLE_DEV

from spacy_fstag.cli import app


class FullDisk(io.RawIOBase):
    def writable(self):
        return True

    def write(self, data):
        raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize(
    "arguments",
    [
        ["init-config", "-o", "-"],
        ["build", "--list"],
        ["tag", "MODEL", SAMPLE_DEV],
        ["evaluate", "MODEL", SAMPLE_DEV, "--json", "-"],
        ["explain", "MODEL", "Time flies."],
    ],
    ids=lambda arguments: arguments[0],
)
def test_a_full_standard_output_is_one_line(tagger_model, capsys, monkeypatch, arguments):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(FullDisk(), "utf-8", write_through=True))
    arguments = [str(tagger_model if each == "MODEL" else each) for each in arguments]
    assert app(arguments, standalone_mode=False) == 1
    message = "error: standard output cannot be written (No space left on device)\n"
    assert capsys.readouterr().err.endswith(message)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_nothing_follows_that_line_at_exit():
    with open("/dev/full", "wb") as full:
        command = [sys.executable, "-m", "spacy", "fstag", "init-config", "--list"]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1
    assert done.stderr == "error: standard output cannot be written (No space left on device)\n"


def test_an_old_typer_leaves_out_only_our_commands():
    script = "import typer; typer.__version__ = '0.12.3'; import spacy.cli; spacy.cli.setup_cli()"
    command = [sys.executable, "-c", script, "fstag", "tag", "--gzip"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1 and "needs a newer Typer than 0.12.3" in done.stderr
    assert '"typer>=0.18"' in (ROOT / "pyproject.toml").read_text()
