"""Damaged corpora and inputs give a result or a FormatError, and nothing else."""

import gzip
import os
import random
from contextlib import suppress

import pytest
from corpus_samples import CONLLU, JSONL, SAVED_AS, TAGGED_AS, TEXT, TWO_COLUMNS

from spacy_fstag.errors import FormatError
from spacy_fstag.formats import text
from spacy_fstag.formats.corpus import conllu
from spacy_fstag.formats.corpus.conllu_block import scan
from spacy_fstag.formats.corpus.files import read_corpus
from spacy_fstag.formats.corpus.inputs import read_input
from spacy_fstag.pipeline.streaming.outputs.formats import OUTPUT_FORMATS, WriteOptions
from spacy_fstag.pipeline.streaming.runner import Runner

pytestmark = pytest.mark.filterwarnings("ignore:.*(skipped as a|read with word)")

TABLE = 'id\ttext\tlabel\n1\tIt is "good", I say.\tpos\n2\tIt is bad.\tneg\n'
CORPORA = [CONLLU, TWO_COLUMNS] * 7 + list(TAGGED_AS.values())
ROUNDS = 600 * int(os.environ.get("FSTAG_FUZZ", 1))
PIECES = [*'\t\n\r #_-.01",;=|[]{}é²\ufeff\x85\u2028', "", "\n\n", "9" * 12, "null", "\\ud800"]


def edit(rng, content):
    for _ in range(rng.randrange(5)):
        place, other = rng.randrange(len(content) + 1), rng.randrange(len(content) + 1)
        piece = rng.choice(PIECES) if rng.random() < 0.8 else content[other : other + 40]
        content = content[:place] + piece + content[place + rng.choice([0, 1, 2, 3, 30]) :]
    return content


def tag_all_alike(batch):
    batch.columns["tag"] = batch.forms.add_all(["X"] * len(batch))


def damaged_files(folder, monkeypatch, samples, rounds=ROUNDS):
    rng = random.Random(0)
    for _ in range(rounds):
        monkeypatch.setattr(text, "_CHUNK_BYTES", rng.choice([7, 100, 1 << 18]))
        content = rng.choice(samples)
        if "\t" in content:
            content = rng.choice(list(SAVED_AS.values()))(content)
        data = edit(rng, content).encode(rng.choice(["utf-8"] * 8 + ["utf-16", "utf-16-be"]))
        data = bytearray(gzip.compress(data, mtime=0) if rng.random() < 0.1 else data)
        if data and rng.random() < 0.1:
            data[rng.randrange(len(data))] = rng.randrange(256)
        path = folder / "corpus.txt"
        path.write_bytes(data)
        yield path


def test_corpora(tmp_path, monkeypatch):
    read = 0
    for path in damaged_files(tmp_path, monkeypatch, CORPORA):
        try:
            sentences = list(read_corpus(path))
        except FormatError as error:
            assert "corpus.txt" in str(error)
            continue
        read += 1
        for s in sentences:
            assert s.words and all(s.words)
            assert {len(x) for x in (s.tags, s.pos, s.morphs, s.lemmas, s.spaces)} == {len(s.words)}
    assert ROUNDS / 10 < read < ROUNDS


def written_as(name, batches):
    output, options = OUTPUT_FORMATS[name], WriteOptions(name)
    return b"".join(output.join((output.encode(each, options) for each in batches), options))


@pytest.mark.parametrize("input_format", ["auto", "conllu", "tokens", "jsonl", "table", "tagged"])
def test_text_to_tag(tmp_path, monkeypatch, input_format):
    written, rounds = 0, ROUNDS if input_format == "auto" else ROUNDS // 3
    for path in damaged_files(tmp_path, monkeypatch, CORPORA + [JSONL, TEXT, TABLE] * 5, rounds):
        with suppress(FormatError):
            for batch in read_input(path, input_format):
                if not batch.records:
                    annotated = list(Runner().annotate(None, [tag_all_alike], [batch]))
                    output = {
                        name: written_as(name, annotated)
                        for name in OUTPUT_FORMATS.keys() - {"parquet"}
                    }
                    assert len(scan(output["conllu"])) == len(batch.words)
                written += 1
    assert written


def test_the_scanner_agrees_with_splitting():
    rng = random.Random(0)
    for _ in range(ROUNDS):
        content = edit(rng, CONLLU)
        block = scan(content.encode())
        if block is None:
            assert content != CONLLU
            continue
        lines = [line.split("\t") for line in content.split("\n")]
        rows = [row for row in lines if row[0].isdigit()]
        for column in range(10):
            assert block.column(column) == [row[column] for row in rows]
        for row in rows:
            row[conllu.LEMMA], row[conllu.MISC] = "ä", "_"
        replaced = block.replace({conllu.MISC: [""] * len(rows), conllu.LEMMA: ["ä"] * len(rows)})
        assert replaced.decode() == "\n".join(map("\t".join, lines))
