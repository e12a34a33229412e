import gzip
import json
import lzma
import shutil
import subprocess
import unicodedata

import pytest
import spacy
from commands import invoke_fstag
from corpus_samples import CONLLU, JSONL, TEXT
from spacy.tokens import DocBin
from support import ASSETS, treebank_file
from typer.testing import CliRunner

from spacy_fstag.cli import app
from spacy_fstag.formats import text as text_format
from spacy_fstag.formats.corpus.files import read_corpus
from spacy_fstag.pipeline.streaming.outputs import docbin

DEV = ASSETS / "sample" / "dev.conllu"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def nlp(morphology_model):
    return spacy.load(morphology_model)


def tag(*arguments, stdin=None, fails=False):
    result = CliRunner().invoke(app, ["tag", *map(str, arguments)], stdin, catch_exceptions=False)
    assert result.exit_code == fails, result.stderr
    return result.stderr if fails else result.stdout


def labels(doc):
    return [(t.text, t.tag_, t.pos_, str(t.morph) or "_", t.lemma_) for t in doc if not t.is_space]


def rows(output):
    return [line.split("\t") for line in output.split("\n") if line and line[0] != "#"]


def test_raw_text_is_tagged_as_by_the_pipeline(morphology_model, nlp):
    expected = [row for doc in nlp.pipe(TEXT.split("\n\n")) for row in labels(doc)]
    output = tag(morphology_model, stdin=TEXT)
    assert [(r[1], r[4], r[3], r[5], r[2]) for r in rows(output)] == expected
    assert output.startswith(
        "# newdoc id = stdin\n# newpar\n# sent_id = 1\n# text = The cat sleeps.\n"
    )
    output = tag(morphology_model, "--output-format", "vertical", stdin=TEXT)
    assert list(map(tuple, rows(output))) == expected


def test_a_document_does_not_depend_on_its_neighbours(morphology_model, nlp, monkeypatch):
    words = [word for sentence in read_corpus(DEV) for word in sentence.words]
    texts = [" ".join(words[i : i + 2 + i % 7]) for i in range(len(words))]
    together = tag(morphology_model, "--output-format", "jsonl", stdin="\n\n".join(texts))
    monkeypatch.setattr(text_format, "_CHUNK_BYTES", 1)
    apart = tag(
        morphology_model, "--output-format", "jsonl", "--input-format", "jsonl",
        stdin="\n".join(map(json.dumps, texts)),
    )  # fmt: skip
    for output in together, apart:
        found = [(x["tags"], x["lemmas"]) for x in map(json.loads, output.splitlines())]
        assert found == [
            ([x.tag_ for x in doc], [x.lemma_ for x in doc]) for doc in nlp.pipe(texts)
        ]


def test_each_line_may_be_a_sentence(tagger_model):
    output = tag(tagger_model, "--input-format", "lines", stdin="It rains. It pours.\nGo\n")
    assert [row[0] for row in rows(output)] == list("1234561")
    assert [row[1] for row in rows(output) if "SpaceAfter=No" in row[9]] == ["rains", "pours"]


def test_curly_and_decomposed_text_is_tagged_like_plain_text(tagger_model):
    plain = "It isn't a \"big\" café. The cat's here."
    fancy = unicodedata.normalize("NFD", "It isn’t a “big” café. The cat’s here.")
    outputs = [rows(tag(tagger_model, stdin=text)) for text in (plain, fancy)]
    assert [row[4] for row in outputs[0]] == [row[4] for row in outputs[1]]
    assert "".join(row[1] for row in outputs[1]) == unicodedata.normalize("NFC", fancy).replace(
        " ", ""
    )


@pytest.mark.parametrize(("model", "changed"), [("tagger", {4}), ("morphology", {2, 3, 4, 5})])
def test_conllu_keeps_all_but_the_predicted_columns(request, model, changed):
    output = tag(request.getfixturevalue(f"{model}_model"), stdin=CONLLU)
    differing = set()
    for before, after in zip(CONLLU.split("\n"), output.split("\n"), strict=True):
        assert before.split("\t")[0].isdigit() or before == after
        pairs = zip(before.split("\t"), after.split("\t"), strict=True)
        differing |= {column for column, (old, new) in enumerate(pairs) if old != new}
    assert differing == changed


def test_token_lines_get_the_tags_of_the_same_conllu(tagger_model):
    tokens = "".join("\n".join(sentence.words) + "\n\n" for sentence in read_corpus(DEV))
    output = tag(tagger_model, "--output-format", "vertical", stdin=tokens)
    assert rows(output) == [[r[1], r[4]] for r in rows(tag(tagger_model, DEV)) if r[0].isdigit()]
    assert output.count("\n\n") == tokens.count("\n\n")


def test_jsonl_keeps_its_keys_and_its_own_tokens(tagger_model):
    output = tag(tagger_model, "--output-format", "jsonl", stdin=JSONL)
    first, given, empty, last = map(json.loads, output.splitlines())
    assert (first["id"], first["year"], first["words"][:2]) == ("a", 1999, ["The", "cat"])
    assert first["spaces"] == [True, True, False, True, True, False, True]
    assert given["tags"][1] == "_SP" and given["sent_starts"] == [True, False, False, True]
    assert empty["words"] == empty["tags"] == []
    assert last["words"] == ["A", "bird", "sings", "."] and last["tags"][::3] == ["DT", "."]
    assert tag(tagger_model, stdin=JSONL).startswith("# newdoc id = a\n")


@pytest.mark.parametrize("content", ["", "\n \n", '{"text": " "}\n'])
def test_no_words_give_no_rows(morphology_model, content):
    assert tag(morphology_model, stdin=content) == ""


def test_spacy_files_hold_the_docs_of_the_pipeline(morphology_model, nlp, monkeypatch):
    monkeypatch.setattr(text_format, "_CHUNK_BYTES", 30)
    texts = [TEXT, "", "  ", " A bird  sings. ", "Time flies."]
    tag(morphology_model, "-o", "out.spacy", "--input-format", "jsonl",
        stdin="\n".join(map(json.dumps, texts)))  # fmt: skip
    docs = list(DocBin().from_disk("out.spacy").get_docs(spacy.blank("en").vocab))
    assert [doc.text for doc in docs] == texts
    for doc, expected in zip(docs, nlp.pipe(texts), strict=True):
        assert labels(doc) == labels(expected)
        assert [token.tag_ for token in doc] == [token.tag_ for token in expected]
    assert next(docs[0].sents).text == "The cat sleeps.  "


def test_a_spacy_file_too_large_to_read_is_not_written(tagger_model, monkeypatch, tmp_path):
    monkeypatch.setattr(docbin, "MAX_BYTES", 1000)
    assert "split the input" in tag(tagger_model, DEV, "-o", "out.spacy", fails=True)
    assert not list(tmp_path.iterdir())


def test_several_files_make_one_gzipped_output(tagger_model, tmp_path):
    (tmp_path / "a.txt").write_text("It rains.", encoding="utf-16")
    (tmp_path / "b.jsonl.gz").write_bytes(gzip.compress(b'{"text": "It pours."}'))
    tag(tagger_model, "a.txt", "b.jsonl.gz", "-o", "all.conllu.gz")
    expected = tag(tagger_model, "a.txt") + tag(tagger_model, "b.jsonl.gz")
    assert gzip.decompress((tmp_path / "all.conllu.gz").read_bytes()).decode() == expected


def test_the_guess_and_what_it_skips_are_told(tagger_model, tmp_path):
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).write_text("Reviews\n\nid;text\n7;A café.\n", encoding="cp1252")
    assert "--encoding" in tag(tagger_model, "a.csv", fails=True)
    for output in (["-o", "a.conllu.xz"], ["--output-dir", "out"]):
        result = invoke_fstag(
            "tag", tagger_model, "a.csv", "b.csv", "--encoding", "cp1252", *output
        )
        assert "a.csv: read as table (text in column 'text' of 2)" in result.stderr
        assert "b.csv, line 1: skipped as a title: 'Reviews'" in result.stderr
        assert "1 more read as table" in result.stderr
    written = (tmp_path / "out" / "a.conllu").read_bytes()
    assert written.decode().startswith(
        "# newdoc id = 7\n# newpar\n# sent_id = a.csv-1\n# text = A café.\n"
    )
    assert lzma.decompress((tmp_path / "a.conllu.xz").read_bytes()).startswith(written)


def test_the_other_columns_of_conllu_plus_are_kept(tagger_model):
    output = tag(tagger_model, stdin="# global.columns = FORM UPOS NER\nThe\tDET\tB-X|y\n")
    assert rows(output) == [["1", "The", "_", "DET", "DT", "_", "_", "_", "_", "NER=B-X\\py"]]


def test_bad_input_leaves_the_old_output(tagger_model, tmp_path):
    (tmp_path / "out.jsonl").write_text("old")
    message = tag(tagger_model, "-o", "out.jsonl", stdin=JSONL + "{cut", fails=True)
    assert "\nerror: standard input, line 5" in message
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["none.txt"], "none.txt: no such file"),
        (["in.txt", "-o", "in.txt", "--output-format", "conllu"], "is an input too"),
        (["in.txt", "-o", "all.xlsx"], ".xlsx names no output format"),
        (["in.txt", "-o", "a", "--output-dir", "b"], "not both"),
        (["in.txt", "--dask", "local"], "add --output-dir"),
        (["in.txt", "-o", "a.spacy.gz"], "compressed already"),
        (["in.txt", "--component", "parser"], "name one of fst_tagger"),
    ],
)
def test_wrong_arguments(tagger_model, tmp_path, arguments, message):
    (tmp_path / "in.txt").write_text(TEXT, encoding="utf-8")
    assert message in tag(tagger_model, *arguments, fails=True)


def official(name, *arguments):
    if not shutil.which(name):
        pytest.skip(f"{name} is not installed (pip install udtools)")
    done = subprocess.run([name, *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_official_scorer_accepts_a_tagged_treebank(morphology_model, tmp_path):
    gold = treebank_file("en/dev.conllu.gz")
    (tmp_path / "gold.conllu").write_bytes(gzip.decompress(gold.read_bytes()))
    tag(morphology_model, gold, "-o", "system.conllu")
    table = official("udeval", "--verbose", "gold.conllu", "system.conllu").splitlines()
    scores = {row[0]: row[3] for row in (line.replace("|", " ").split() for line in table[2:])}
    pairs = zip(read_corpus(gold), read_corpus("system.conllu"), strict=True)
    right = [a == b for one, other in pairs for a, b in zip(one.tags, other.tags, strict=True)]
    assert scores["XPOS"] == f"{100 * sum(right) / len(right):.2f}"
    assert scores["Words"] == scores["Sentences"] == scores["LAS"] == "100.00"


def test_the_official_validator_accepts_tagged_raw_text(morphology_model):
    tag(morphology_model, "-o", "system.conllu", stdin=TEXT)
    official("udvalidate", "--lang", "en", "--level", 1, "system.conllu")


@pytest.mark.parametrize("source", ["", CONLLU, JSONL], ids=["empty", "conllu", "jsonl"])
def test_spacy_files_agree_with_jsonl(morphology_model, source):
    tag(morphology_model, "-o", "out.spacy", stdin=source)
    docs = DocBin().from_disk("out.spacy").get_docs(spacy.blank("en").vocab)
    lines = tag(morphology_model, "--output-format", "jsonl", stdin=source).splitlines()
    for doc, record in zip(docs, map(json.loads, lines), strict=True):
        columns = [record[key] for key in ("words", "tags", "pos", "morphs", "lemmas")]
        assert labels(doc) == [row for row in zip(*columns, strict=True) if not row[0].isspace()]


def test_only_the_columns_that_the_tagger_writes_are_replaced(morphology_model):
    config = {"components": {"fst_tagger": {"write_columns": ["pos"]}}}
    spacy.load(morphology_model, config=config).to_disk("model")
    assert rows(tag("model", stdin="The"))[0][:6] == ["1", "The", "_", "DET", "_", "_"]


def test_a_repeated_sentence_is_selected_once(tagger_model):
    lines = "Blick zorps flam.\n" * 3 + "The cat sleeps.\n"
    output = tag(tagger_model, "--input-format", "lines", "--select", 2, stdin=lines)
    assert output.count("# text = Blick") == output.count("# text = The cat") == 1


def test_a_selection_does_not_replace_corrections_unless_forced(tagger_model, tmp_path):
    arguments = (tagger_model, DEV, "--select", 2, "-o", "out.conllu")
    tag(*arguments)
    (tmp_path / "out.conllu").write_text("corrected")
    assert "--force" in tag(*arguments, fails=True)
    assert (tmp_path / "out.conllu").read_text() == "corrected"
    tag(*arguments, "--force")
    assert len(list(read_corpus("out.conllu"))) == 2


def test_glued_tokens_have_no_space_between_them(tagger_model):
    output = tag(tagger_model, stdin="<s>\n<g/>\nGo\nnow\n<g/>\n!\n</s>\n<s>\n<g/>\n</s>\n")
    assert output.count("# text") == output.count("# text = Go now!\n") == 1
