import json
import os
from pathlib import Path

import pytest

from spacy_fstag.errors import FstagError
from spacy_fstag.formats.shards import plan_shards, remove_leftovers


@pytest.fixture(autouse=True)
def corpus(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("in/a.txt", "in/b/a.TXT.gz", "in/part-1", "other/a.txt", "other/x.1", "other/x.2"):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text("text")


def plan(*paths, folder="out", suffix=".conllu"):
    return plan_shards(list(map(Path, paths)), Path(folder), suffix)[0]


def test_outputs_mirror_the_inputs_and_each_is_taken_once(tmp_path):
    shards = plan("in", "other/x.1", "other/x.2", "in/a.txt", "other/../in/part-1")
    names = [shard.target.relative_to(tmp_path / "out").as_posix() for shard in shards]
    assert names == ["a.conllu", "b/a.conllu", "part-1.conllu", "x.1.conllu", "x.2.conllu"]


@pytest.mark.parametrize(
    ("paths", "options", "message"),
    [
        (["in/a.txt", "other/a.txt"], {}, "would both be written"),
        (["in"], {"folder": "in/out"}, "would be read as input"),
        (["in/a.txt"], {"folder": "in", "suffix": ".txt"}, "is an input too"),
        (["in"], {"folder": "other/a.txt"}, "is a file"),
        (["-"], {}, "standard input"),
        (["none"], {}, "no such file"),
    ],
)
def test_plans_that_would_lose_or_double_text_are_refused(paths, options, message):
    with pytest.raises(FstagError, match=message):
        plan(*paths, **options)


def finished_shard():
    [shard] = plan("in/a.txt")
    assert not shard.is_finished("job")
    with shard.writing("job") as stream:
        stream.write(b"tagged")
    assert shard.is_finished("job") and not shard.is_finished("another job")
    return shard


@pytest.mark.parametrize(
    "change",
    [
        lambda shard: shard.source.write_text("more text"),
        lambda shard: os.utime(shard.source, (1, 1)),
        lambda shard: shard.target.unlink(),
        lambda shard: shard.target.write_text("cut"),
        lambda shard: shard.receipt.write_bytes(b"\xff["),
    ],
)
def test_a_changed_shard_is_due_again(change):
    shard = finished_shard()
    change(shard)
    assert not shard.is_finished("job")


def test_a_failed_shard_keeps_its_old_output():
    shard = finished_shard()
    with pytest.raises(KeyboardInterrupt), shard.writing("another job") as stream:
        stream.write(b"half")
        raise KeyboardInterrupt
    assert shard.target.read_bytes() == b"tagged" and shard.is_finished("job")


def test_only_the_leftovers_of_these_shards_are_removed():
    shard = finished_shard()
    for name in (".a.conllu.0123abcd.partial", ".z.conllu.0123abcd.partial"):
        Path("out", name).touch()
    remove_leftovers([shard])
    assert sorted(os.listdir("out")) == [".fstag", ".z.conllu.0123abcd.partial", "a.conllu"]


def rewrite(shard, **options):
    with shard.writing("another job", **options) as stream:
        stream.write(b"new")


def keeping_its_time(path, content):
    status = path.stat()
    while path.stat().st_ctime_ns == status.st_ctime_ns:
        path.write_text(content)
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda shard: shard.target.write_text("corrected"), "was edited"),
        (lambda shard: keeping_its_time(shard.target, "TAGGED"), "was edited"),
        (lambda shard: shard.receipt.unlink(), "was not written by"),
    ],
)
def test_only_its_own_output_is_replaced_unless_forced(change, message):
    shard = finished_shard()
    change(shard)
    kept = shard.target.read_bytes()
    with pytest.raises(FstagError, match=f"{message}.*--force"):
        rewrite(shard)
    assert shard.target.read_bytes() == kept
    rewrite(shard, force=True)
    assert shard.target.read_bytes() == b"new" and shard.is_finished("another job")


def test_an_edit_during_the_work_is_kept():
    shard = finished_shard()
    with pytest.raises(FstagError, match="was edited"), shard.writing("another job"):
        shard.target.write_text("corrected")
    assert shard.target.read_text() == "corrected"


def test_a_kill_between_the_receipt_and_the_output_needs_no_force():
    shard = finished_shard()
    rewrite(shard)
    shard.target.write_bytes(b"tagged")
    assert not shard.is_finished("another job")
    rewrite(shard)
    assert shard.is_finished("another job")


def test_content_counts_where_times_mislead():
    shard = finished_shard()
    os.utime(shard.target, (1, 1))
    keeping_its_time(shard.source, "text")
    assert shard.is_finished("job")
    keeping_its_time(shard.source, "next")
    assert not shard.is_finished("job")


def test_an_unreadable_receipt_vouches_for_no_output():
    shard = finished_shard()
    shard.receipt.write_text(json.dumps(["job", "a.txt", 4, 0, len("tagged")]))
    with pytest.raises(FstagError, match="was not written by this command.*--force"):
        rewrite(shard)
