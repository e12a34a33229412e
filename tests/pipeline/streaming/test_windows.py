"""Text that is read in pieces is tagged as if it were whole."""

import json
import unicodedata

import pytest
import spacy
from spacy.tokens import DocBin
from streaming import tagged
from support import SAMPLE_TRAIN

from spacy_fstag.formats.corpus import inputs
from spacy_fstag.formats.corpus.files import read_corpus
from spacy_fstag.formats.documents import text_blocks
from spacy_fstag.pipeline.streaming import windows
from spacy_fstag.pipeline.streaming.runner import FileTagger
from spacy_fstag.pipeline.tagger.stage import TaggerStage


@pytest.fixture
def run(tmp_path, monkeypatch):
    def run(tagger, text, size, input_format="text", output_format="conllu"):
        monkeypatch.setattr(text_blocks, "MAX_PARAGRAPH_CHARACTERS", size)
        monkeypatch.setattr(inputs, "MAX_RUN_TOKENS", size)
        (tmp_path / "in.txt").write_text(text, encoding="utf-8")
        confidence = output_format != "spacy"
        return tagged(tagger, tmp_path / "in.txt", input_format, output_format, confidence)

    return run


@pytest.fixture(params=["tagger", "pipeline", "french"])
def case(request, french_corpus):
    """A tagger, and some thousand words for it."""
    corpus = read_corpus(french_corpus if request.param == "french" else SAMPLE_TRAIN)
    text = " ".join(f'{each.text} "Mr. Smith  asks: café?"' for each in corpus)
    model = request.getfixturevalue(f"{request.param}_model")
    return FileTagger(str(model)), unicodedata.normalize("NFD", text)


@pytest.mark.parametrize("input_format", ["text", "lines", "tokens"])
def test_the_output_is_that_of_the_uncut_input(run, case, input_format):
    tagger, text = case
    text = "\n".join(text.split()) if input_format == "tokens" else text
    text = f"Before\n\n{text}\n\n{text}\n\nAfter"
    assert run(tagger, text, 1009, input_format) == run(tagger, text, 10**9, input_format)


def test_documents_end_between_sentences_and_spell_the_text(run, case):
    tagger, text = case
    [whole] = map(json.loads, run(tagger, text, 10**9, "text", "jsonl").splitlines())
    parts = list(map(json.loads, run(tagger, text, 1009, "text", "jsonl").splitlines()))
    assert len(parts) > 3 and "".join(part["text"] for part in parts) == text
    for key in whole.keys() - {"text", "multiword_tokens", "doc_id", "paragraph_id", "metadata"}:
        assert [value for part in parts for value in part[key]] == whole[key]
    saved = DocBin().from_bytes(run(tagger, text, 1009, "text", "spacy"))
    docs = list(saved.get_docs(spacy.blank("xx").vocab))
    assert [doc.text for doc in docs] == [part["text"] for part in parts]
    assert sum(len(list(doc.sents)) for doc in docs) == sum(whole["sent_starts"])


@pytest.mark.parametrize("text", ["on and " * 3000, "Go.Stop!" * 2000, ("x" * 1500 + " ") * 9])
def test_text_without_sentences_or_spaces(run, pipeline_model, text):
    tagger = FileTagger(str(pipeline_model))
    assert run(tagger, text, 1009) == run(tagger, text, 10**9)


def test_a_window_does_not_grow_with_the_text(run, pipeline_model, monkeypatch):
    tagger, sizes = FileTagger(str(pipeline_model)), []
    monkeypatch.setattr(TaggerStage, "find_words", lambda _, batch: sizes.append(len(batch)))
    run(tagger, 'He said "no." ' * 5000, 2000)
    assert len(sizes) > 30 and max(sizes) < 2000 + 2 * windows.MARGIN
