"""`tag --jobs` on one file or a pipe gives the bytes of one job."""

import json
from pathlib import Path

import pytest
from streaming import tagged
from support import SAMPLE_TRAIN, run_spacy

from spacy_fstag.cli.tagging import pieces
from spacy_fstag.cli.tagging.job import Job
from spacy_fstag.errors import FormatError
from spacy_fstag.formats.corpus.files import read_corpus
from spacy_fstag.formats.documents import text_blocks
from spacy_fstag.pipeline.streaming.runner import FileTagger

SENTENCES = [sentence.text for sentence in read_corpus(SAMPLE_TRAIN)]
# Many blocks, and among them a paragraph that is read in pieces.
TEXT = "\n\n".join([*SENTENCES * 3, " ".join(SENTENCES), *SENTENCES])


@pytest.fixture(scope="module")
def tagger(pipeline_model):
    return FileTagger(str(pipeline_model))


@pytest.fixture
def source(tmp_path, monkeypatch):
    monkeypatch.setattr(text_blocks, "MAX_PARAGRAPH_CHARACTERS", 1000)
    monkeypatch.setattr(text_blocks, "_BLOCK_CHARACTERS", 1000)
    (tmp_path / "in.txt").write_text(TEXT, "utf-8")
    return tmp_path / "in.txt"


@pytest.mark.parametrize("output_format", ["conllu", "vertical", "jsonl", "spacy"])
def test_each_format_has_the_same_bytes(tagger, source, output_format):
    for path, name in (source, "text"), (SAMPLE_TRAIN, "conllu"):
        one, three = (tagged(tagger, path, name, output_format, jobs=jobs) for jobs in (1, 3))
        assert one == three and len(one) > 1000


def test_a_part_may_be_larger_than_its_slot(tagger, source, monkeypatch):
    monkeypatch.setattr(pieces, "_SLOT_SIZE", 12_000)
    assert tagged(tagger, source, "text", "conllu", jobs=2) == tagged(
        tagger, source, "text", "conllu"
    )


def test_workers_that_are_not_forked(tagger, source, pipeline_model, monkeypatch):
    monkeypatch.setattr(pieces, "SHARING_START_METHOD", "spawn")
    job = Job(str(pipeline_model), None, None, "text", "conllu", "")
    found = b"".join(job.run(tagger, {source: Path(source.name)}, None, print, 2))
    assert found == tagged(tagger, source, "text", "conllu")


def test_what_comes_before_a_bad_line_is_written(tagger, tmp_path):
    lines = [json.dumps({"text": text}) for text in SENTENCES * 200]
    (tmp_path / "in.jsonl").write_text("\n".join([*lines, "{"]), "utf-8")
    job, written = Job("", None, None, "jsonl", "conllu", ""), {1: [], 2: []}
    for jobs, parts in written.items():
        with pytest.raises(FormatError, match="whole JSON object"):
            parts.extend(job.run(tagger, {tmp_path / "in.jsonl": Path("in")}, None, print, jobs))
    assert written[1] == written[2] != []


def test_the_command_on_a_pipe(tagger, pipeline_model, tmp_path):
    (tmp_path / "in.txt").write_text(text := "\n\n".join(SENTENCES * 200), "utf-8")
    done = run_spacy("fstag", "tag", pipeline_model, "--jobs", 2, stdin=text)
    of_file = tagged(tagger, tmp_path / "in.txt", "text", "conllu").decode()
    assert done.stdout == of_file.replace("in.txt-", "").replace("in.txt", "stdin")
