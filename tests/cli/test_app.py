import errno
import io
import os
import subprocess
import sys
from contextlib import contextmanager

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


@contextmanager
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w", buffering=1) as stream:
        yield stream


@pytest.mark.skipif(os.name != "posix", reason="needs EPIPE")
@pytest.mark.parametrize("is_absent", [False, True], ids=["pipe", "no stream"])
@pytest.mark.parametrize(
    ("arguments", "product"),
    [
        (["tag", "MODEL", SAMPLE_DEV, "--output-dir", "out"], "out/dev.conllu"),
        (["tag", "MODEL", SAMPLE_DEV, "-o", "a.conllu"], "a.conllu"),
        (["count", SAMPLE_DEV, "-o", "a.counts"], "a.counts"),
        (["evaluate", "MODEL", SAMPLE_DEV, "--json", "a.json"], "a.json"),
        (["export", "MODEL", "out"], "out/symbols.txt"),
        (["init-config"], "tagger.cfg"),
        (["tag", "MODEL", "none.txt"], None),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else value,
)
def test_closed_streams_change_neither_a_file_nor_the_status(
    tagger_model, tmp_path, monkeypatch, is_absent, arguments, product
):
    monkeypatch.chdir(tmp_path)
    arguments = [str(tagger_model if each == "MODEL" else each) for each in arguments]
    with closed_pipe() as output, closed_pipe() as errors, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", None if is_absent else output)
        patch.setattr(sys, "stderr", None if is_absent else errors)
        status = app(arguments, standalone_mode=False)
    assert status == (None if product else 1)
    assert product is None or (tmp_path / product).stat().st_size
