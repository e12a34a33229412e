import bz2
import errno
import gzip
import lzma
import os

import pytest

from spacy_fstag.errors import FormatError
from spacy_fstag.formats.atomic import (
    remove_partial_files,
    write_atomically,
    write_folder_atomically,
)

needs_locks = pytest.mark.skipif(os.name == "nt", reason="without locks, leftovers stay for a day")


def test_the_file_changes_only_at_the_end(tmp_path):
    path = tmp_path / "new" / "file"
    for content, before in ((b"one", None), (b"two", b"one")):
        with write_atomically(path) as stream:
            stream.write(content)
            stream.flush()
            assert (path.read_bytes() if path.exists() else None) == before
        assert path.read_bytes() == content
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    ("fault", "reported"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "No space"), FormatError)],
)
def test_a_failure_keeps_the_old_file(tmp_path, fault, reported):
    path = tmp_path / "file"
    path.write_bytes(b"good")
    with pytest.raises(reported), write_atomically(path) as stream:
        stream.write(b"half")
        raise fault
    assert path.read_bytes() == b"good"
    assert list(tmp_path.iterdir()) == [path]


def test_impossible_targets(tmp_path):
    (tmp_path / "file").touch()
    for path, cause in [
        (tmp_path, "is a folder"),
        (".", "is a folder"),
        (tmp_path / "file" / "x", "cannot be written"),
    ]:
        with pytest.raises(FormatError, match=cause), write_atomically(path):
            pass


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX links, modes and pipes")
def test_links_modes_and_pipes_survive(tmp_path):
    real, link, pipe = tmp_path / "real", tmp_path / "link", tmp_path / "pipe"
    real.touch(0o600)
    link.symlink_to(real)
    os.mkfifo(pipe)
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    for path in (link, pipe):
        with write_atomically(path) as stream:
            stream.write(b"new")
    assert link.is_symlink() and real.read_bytes() == b"new"
    assert real.stat().st_mode & 0o777 == 0o600
    assert pipe.is_fifo() and os.read(reader, 9) == b"new"
    os.close(reader)


@needs_locks
def test_only_leftovers_of_the_named_files_are_removed(tmp_path):
    kept = {".b.0123abcd.partial", ".a.notes.partial", "a"}
    for name in (*kept, ".a.0123abcd.partial"):
        (tmp_path / name).touch()
    remove_partial_files([tmp_path / "a", tmp_path / "missing" / "a"])
    assert {path.name for path in tmp_path.iterdir()} == kept


@needs_locks
def test_a_writer_removes_what_a_killed_one_left_but_not_a_live_one_s_work(tmp_path):
    (tmp_path / ".file.0123abcd.partial").touch()
    (tmp_path / ".model.0123abcd.partial" / "vocab").mkdir(parents=True)
    with write_atomically(tmp_path / "file") as slow:
        with write_atomically(tmp_path / "file") as quick:
            quick.write(b"quick")
        slow.write(b"slow")
    with write_folder_atomically(tmp_path / "new" / "model") as folder:
        (folder / "meta").touch()
        with pytest.raises(KeyError), write_folder_atomically(tmp_path / "new" / "model"):
            raise KeyError
    assert (tmp_path / "file").read_bytes() == b"slow"
    left = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*")}
    assert left == {"file", "new", "new/model", "new/model/meta"}


@pytest.mark.parametrize(
    ("module", "name"), [(gzip, "a.GZ"), (bz2, "a.bz2"), (lzma, "é" * 120 + ".xz")]
)
def test_the_name_says_how_a_file_is_compressed(tmp_path, module, name):
    with write_atomically(tmp_path / name) as stream:
        stream.writelines([b"one ", b"two"])
    assert module.decompress((tmp_path / name).read_bytes()) == b"one two"


@pytest.mark.parametrize("name", ["kept", "link"])
def test_a_write_protected_file_is_never_replaced(tmp_path, name):
    (tmp_path / "kept").write_text("old")
    (tmp_path / "kept").chmod(0o444)
    (tmp_path / "link").symlink_to("kept")
    with pytest.raises(FormatError, match="write-protected"), write_atomically(tmp_path / name):
        pass
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old", "old"]


def test_the_file_on_standard_input_is_not_replaced(tmp_path, monkeypatch):
    (tmp_path / "f").write_text("old")
    with (tmp_path / "f").open() as stream:
        monkeypatch.setattr("sys.stdin", stream)
        with pytest.raises(FormatError, match="is an input too"), write_atomically(tmp_path / "f"):
            pass
    assert (tmp_path / "f").read_text() == "old"
