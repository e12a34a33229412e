import errno
import os

import pytest

from spacy_fstag.errors import FormatError
from spacy_fstag.formats.atomic import remove_partial_files, write_atomically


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


def test_only_leftovers_of_the_named_files_are_removed(tmp_path):
    kept = {".b.0123abcd.partial", ".a.notes.partial", "a"}
    for name in (*kept, ".a.0123abcd.partial"):
        (tmp_path / name).touch()
    remove_partial_files([tmp_path / "a", tmp_path / "missing" / "a"])
    assert {path.name for path in tmp_path.iterdir()} == kept
