import bz2
import gzip
import io
import lzma
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_fstag.errors import FormatError, FstagError
from spacy_fstag.formats import text
from spacy_fstag.formats.text import TextFile, read_chunks, read_lines

LINES = ["Þetta\tfahen", "", "日本語 😀", "form\x0cfeed\u2028stays"]


def save(tmp_path, data):
    path = tmp_path / "file.txt"
    path.write_bytes(data)
    return path


@pytest.mark.parametrize("chunk_bytes", [1, 7, 1 << 18])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("encoding", "named"),
    [(each, None) for each in ("utf-8", "utf-8-sig", "utf-16", "utf-32")]
    + [(each, each) for each in ("utf-16-le", "utf-16-be")],
)
def test_every_way_of_saving_gives_the_same_lines(
    tmp_path, monkeypatch, encoding, named, end, chunk_bytes
):
    monkeypatch.setattr(text, "_CHUNK_BYTES", chunk_bytes)
    for last in (end, ""):
        data = (end.join(LINES) + last).encode(encoding)
        for packed in (data, gzip.compress(data)):
            path = save(tmp_path, packed)
            assert list(read_lines(path, encoding=named)) == list(enumerate(LINES, 1))
            kept = [line for _, line in read_lines(path, keep_ends=True, encoding=named)]
            assert kept == [line + end for line in LINES[:-1]] + [LINES[-1] + last]


@pytest.mark.parametrize(("module", "suffix"), [(gzip, ".gz"), (bz2, ".bz2"), (lzma, ".xz")])
def test_compressed_files_are_told_by_content(tmp_path, module, suffix):
    file = TextFile(save(tmp_path, module.compress(b"a\n") + module.compress(b"b\n")))
    assert list(file.lines()) == [(1, "a\n"), (2, "b\n")] and file.compression == suffix
    assert list(read_lines(save(tmp_path, module.compress(b"")))) == []
    whole = module.compress(bytes(range(32, 127)) * 50)
    for damaged in (whole[:-9], whole[:30] + bytes(20) + whole[50:]):
        with pytest.raises(FormatError, match="file.txt: damaged (gzip|bzip2|xz) data"):
            list(read_lines(save(tmp_path, damaged)))


@pytest.mark.parametrize("chunk_bytes", [1, 1 << 18])
@pytest.mark.parametrize("saved", ["cp1252", "utf-8-sig", "utf-16"])
def test_a_named_encoding_yields_to_a_mark_and_a_file_is_written_back_as_it_was(
    tmp_path, monkeypatch, saved, chunk_bytes
):
    monkeypatch.setattr(text, "_CHUNK_BYTES", chunk_bytes)
    data = "plain\r\ncafé “so”\nend".encode(saved)
    path = save(tmp_path, data)
    assert list(read_lines(path, encoding="Windows-1252"))[1] == (2, "café “so”")
    file = TextFile(path, "cp1252")
    assert b"".join(file.encode(line for _, line in file.lines())) == data
    monkeypatch.setenv("FSTAG_ENCODING", "cp1252")
    assert list(read_lines(path))[1] == (2, "café “so”")


def test_without_a_mark_nothing_is_guessed(tmp_path):
    assert list(read_lines(save(tmp_path, "é".encode()), encoding="cp1252")) == [(1, "Ã©")]
    assert list(read_lines(save(tmp_path, b"a\r\r\nb"))) == [(1, "a"), (2, ""), (3, "b")]
    for named in (None, "utf-16"):
        with pytest.raises(FormatError, match="line 1: .*another encoding.*--encoding"):
            list(read_lines(save(tmp_path, "a b\n".encode("utf-16-be")), encoding=named))


def test_a_wrong_encoding_is_named(tmp_path):
    path = save(tmp_path, b"caf\xe9\n\x81\n")
    with pytest.raises(FormatError, match="line 1: byte 0xE9 is not UTF-8.*--encoding"):
        list(read_lines(path))
    with pytest.raises(FormatError, match="line 2: byte 0x81 is not CP1252"):
        list(read_lines(path, encoding="cp1252"))
    for name in ("klingon", "hex"):
        with pytest.raises(FstagError, match="is no encoding"):
            list(read_lines(path, encoding=name))
    with pytest.raises(FormatError, match="has no 'ő'"):
        list(TextFile(path, "latin-1").encode(["ő"]))


def test_marks_of_joined_files_are_dropped(tmp_path):
    path = save(tmp_path, "a\n".encode("utf-8-sig") + "b\ufeffc\n".encode("utf-8-sig"))
    assert list(read_lines(path)) == [(1, "a"), (2, "b\ufeffc")]


def test_a_file_to_write_back_keeps_later_marks(tmp_path):
    data = "a\n".encode("utf-8-sig") * 2
    file = TextFile(save(tmp_path, data))
    assert b"".join(file.encode(line for _, line in file.lines())) == data


def test_a_nul_may_end_a_line(tmp_path):
    lines = TextFile(save(tmp_path, b"a\0b\n\0c"), nul_ends_line=True).lines()
    assert list(lines) == [(1, "a\0"), (1, "b\n"), (2, "\0"), (2, "c")]


def test_standard_input_is_read_and_left_open(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"a\nb")))
    assert list(read_lines("-")) == [(1, "a"), (2, "b")]
    assert not sys.stdin.closed


@pytest.mark.parametrize("chunk_bytes", [3, 1 << 18])
@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("a\r\nb\r\ncafé au lait\n".encode("latin-1"), "line 3: byte 0xE9 is not UTF-8"),
        ("a\né".encode()[:-1], "line 2: byte 0xC3"),
        (b"a long first line\nb\0\n", "line 2: a NUL"),
        ("a\nb".encode("utf-16")[:-1], "line 2: byte 0x62 is not UTF-16"),
        (gzip.compress(b"a\n" * 100, mtime=0)[:-6], "damaged gzip"),
        (b"PK\x03\x04....", "workbook or an archive"),
    ],
)
def test_unreadable_text_names_the_line_and_cause(
    tmp_path, monkeypatch, data, message, chunk_bytes
):
    monkeypatch.setattr(text, "_CHUNK_BYTES", chunk_bytes)
    with pytest.raises(FormatError, match=message):
        list(read_lines(save(tmp_path, data)))


def test_missing_file_and_folder(tmp_path):
    for path in (tmp_path / "none", tmp_path):
        with pytest.raises(FormatError, match="cannot be read"):
            list(read_lines(path))


def test_only_lines_past_the_limit_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MAX_LINE_LENGTH", 10)
    monkeypatch.setattr(text, "_CHUNK_BYTES", 4)
    assert len(list(read_lines(save(tmp_path, b"0123456789\r\n" * 5)))) == 5
    with pytest.raises(FormatError, match="line 2: the line is longer than 10"):
        list(read_lines(save(tmp_path, b"a\n0123456789x\n")))


def test_progress_counts_the_bytes_on_disk(tmp_path):
    path = save(tmp_path, gzip.compress(b"word\n" * 200_000))
    steps = []
    assert sum(chunk.count("\n") for _, chunk in read_chunks(path, steps.append)) == 200_000
    assert sum(steps) == path.stat().st_size


@given(st.sampled_from([b"", b"\x1f\x8b\x08", b"\xff\xfe", b"\xef\xbb\xbf"]), st.binary())
def test_fuzz_bytes(tmp_path, head, body):
    try:
        lines = list(read_lines(save(tmp_path, head + body)))
    except FormatError as error:
        assert "file.txt" in str(error)
    else:
        assert [number for number, _ in lines] == list(range(1, len(lines) + 1))
        assert not {"\n", "\r", "\0"} & set("".join(line for _, line in lines))


@pytest.mark.parametrize("chunk_bytes", [3, 1000])
def test_one_bad_byte_among_valid_text_is_placed(tmp_path, monkeypatch, chunk_bytes):
    monkeypatch.setattr(text, "_CHUNK_BYTES", chunk_bytes)
    (tmp_path / "a.txt").write_bytes("Zoë\r\nZoë and Ren".encode() + b"\xe9e\n")
    with pytest.raises(FormatError, match="line 2: byte 0xE9 .*character 12 of.*--encoding"):
        list(read_lines(tmp_path / "a.txt"))
