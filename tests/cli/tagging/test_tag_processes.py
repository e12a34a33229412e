"""`spacy fstag tag` as a process: pipes, terminals, workers and kills."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest
from corpus_samples import TEXT
from typer.testing import CliRunner

from spacy_fstag.cli import app

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals and named pipes")

NAMES = "abcdef"


@pytest.fixture(autouse=True)
def shards(tmp_path, monkeypatch):
    """Files of falling size, which is the order in which they are taken."""
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()
    for number, name in enumerate(NAMES):
        Path("in", f"{name}.txt").write_text(f"{TEXT}\n{name}\n\n" * (9 - number), encoding="utf-8")


def tag(*arguments):
    return CliRunner().invoke(app, ["tag", *map(str, arguments)], catch_exceptions=False)


def start(*arguments, **streams):
    command = [sys.executable, "-m", "spacy", "fstag", "tag", *map(str, arguments)]
    return subprocess.Popen(command, **streams)


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


def wait_for(condition):
    for _ in range(6000):
        if found := condition():
            return found
        time.sleep(0.02)
    raise TimeoutError


def stall(name):
    """Make an input a named pipe, which holds its reader in the middle of the shard."""
    path = Path("in", name)
    path.rename("held")
    os.mkfifo(path)
    return path


def open_once_read(pipe):
    def attempt():
        with suppress(OSError):
            return os.open(pipe, os.O_WRONLY | os.O_NONBLOCK)

    return wait_for(attempt)


def has_no_reader(descriptor):
    try:
        os.write(descriptor, b"\n")
    except BrokenPipeError:
        return True
    return False


def test_a_closed_pipe_ends_it_quietly_and_lines_are_answered_at_once(tagger_model):
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    flags = ["--input-format", "lines", "--output-format", "vertical"]
    with start(tagger_model, *flags, **pipes) as process:
        process.stdin.write(b"The cat sleeps.\n")
        process.stdin.flush()
        assert process.stdout.readline() == b"The\tDT\n"
        process.stdout.close()
        process.stdin.write(b"A bird sings.\n")
        process.stdin.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_a_terminal_shows_progress(tagger_model):
    import fcntl
    import struct
    import termios

    screen, terminal = os.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    with start(tagger_model, "in", "-o", "out.conllu", stderr=terminal) as process:
        os.close(terminal)
        assert b"0%" in os.read(screen, 1000)
    os.close(screen)
    assert process.returncode == 0
    notes = "note: in/a.txt: read as text\nnote: 5 more read as text\n"
    assert tag(tagger_model, "in").stderr == notes


def test_only_what_changed_is_tagged_again(tagger_model, morphology_model):
    assert "6 tagged, 0 already done" in tag(tagger_model, "in", "--output-dir", "out").stderr
    assert contents("out")["c.conllu"] == tag(tagger_model, "in/c.txt").stdout_bytes
    Path("in/a.txt").write_text("Other text.")
    assert "1 tagged, 5 already done" in tag(tagger_model, "in", "--output-dir", "out").stderr
    assert "6 tagged, 0 already done" in tag(morphology_model, "in", "--output-dir", "out").stderr


def test_every_file_of_a_folder_is_tagged_or_named(tagger_model, monkeypatch):
    for name in ("in/licence.txt", "in/notes.pdf", "in/a.conllu", "far/g.txt", "in/shut/h.txt"):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text("Some notes.")
    Path("in/link").symlink_to("../far")
    Path("in/same.txt").symlink_to("a.txt")
    monkeypatch.setattr(os, "access", lambda path, mode: Path(path).name != "shut")
    result = tag(tagger_model, "in", "--output-dir", "out")
    assert result.exit_code == 1 and "8 tagged, 0 already done, 1 failed" in result.stderr
    for named in (": notes.pdf", ": a.conllu", "same.txt: left out", "shut: cannot be read"):
        assert named in result.stderr
    assert Path("out/licence.conllu").exists() and Path("out/link/g.conllu").exists()
    assert contents("out")["a.conllu"] == tag(tagger_model, "in/a.txt").stdout_bytes
    assert tag(tagger_model, "in").exit_code == 1


def test_corrections_in_the_output_folder_are_kept_unless_forced(tagger_model):
    tag(tagger_model, "in", "--output-dir", "out")
    expected = contents("out")
    Path("out/a.conllu").write_text("corrected")
    result = tag(tagger_model, "in", "--output-dir", "out")
    assert result.exit_code == 1 and "a.conllu: was edited" in result.stderr
    assert Path("out/a.conllu").read_text() == "corrected"
    assert "1 tagged, 5 already" in tag(tagger_model, "in", "--output-dir", "out", "-F").stderr
    assert contents("out") == expected


def test_another_encoding_in_the_environment_makes_output_stale(tagger_model, monkeypatch):
    Path("in/a.txt").write_bytes(b"caf\xe9")
    for encoding, word in [("cp1252", "café"), ("cp1251", "cafй")]:
        monkeypatch.setenv("FSTAG_ENCODING", encoding)
        tag(tagger_model, "in/a.txt", "--output-dir", "out")
        assert word in Path("out/a.conllu").read_text("utf-8")


@pytest.mark.parametrize(
    ("stream", "arguments"), [("stdin", ["--output-format", "conllu", "-o"]), ("stdout", [])]
)
def test_a_standard_stream_that_is_the_other_file_is_refused(
    tagger_model, monkeypatch, capsys, stream, arguments
):
    before = contents("in")
    with open("in/a.txt", "a+") as file, monkeypatch.context() as patch:
        patch.setattr(sys, stream, file)
        assert app(["tag", str(tagger_model), *arguments, "in/a.txt"], standalone_mode=False) == 1
    assert "is an input too" in capsys.readouterr().err and contents("in") == before


def test_a_bad_shard_does_not_stop_the_others(tagger_model):
    Path("in/b.txt").write_bytes(b"Fine.\n" * 500 + b"caf\xe9\n")
    result = tag(tagger_model, "in", "--output-dir", "out")
    assert result.exit_code == 1 and "b.txt, line 501" in result.stderr
    assert sorted(contents("out")) == [f"{name}.conllu" for name in "acdef"]


def test_a_killed_run_leaves_no_workers_and_resumes(tagger_model):
    tag(tagger_model, "in", "--output-dir", "expected")
    pipe = stall("c.txt")
    with start(tagger_model, "in", "--output-dir", "out", "--jobs", 2) as process:
        try:
            writer = open_once_read(pipe)
            os.write(writer, b"Half a shard.\n\n")
            wait_for(lambda: len(list(Path("out/.fstag").glob("*.done"))) == 5)
        finally:
            process.kill()
    wait_for(lambda: has_no_reader(writer))
    os.close(writer)
    assert not Path("out/c.conllu").exists() and list(Path("out").glob(".c.conllu.*"))
    Path("held").replace(pipe)
    assert "1 tagged, 5 already done" in tag(tagger_model, "in", "--output-dir", "out").stderr
    assert contents("out") == contents("expected")


def test_a_dask_worker_is_killed_in_the_middle_of_a_shard(tagger_model):
    distributed = pytest.importorskip("distributed")
    tag(tagger_model, "in", "--output-dir", "expected")
    pipe = stall("c.txt")
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(host="127.0.0.1", **options) as cluster,
        distributed.Client(cluster) as client,
        start(tagger_model, "in", "--output-dir", "out", "--dask", client.scheduler.address) as run,
    ):
        try:
            writer = open_once_read(pipe)
            os.write(writer, b"Half a shard.\n\n")
            wait_for(lambda: len(list(Path("out/.fstag").glob("*.done"))) == 5)
            wait_for(lambda: sum(map(len, client.processing().values())) == 1)
            [busy] = [worker for worker, tasks in client.processing().items() if tasks]
            Path("held").replace(pipe)
            os.kill(client.run(os.getpid, workers=[busy])[busy], signal.SIGKILL)
            assert run.wait(120) == 0
        finally:
            run.kill()
    os.close(writer)
    assert contents("out") == contents("expected")
