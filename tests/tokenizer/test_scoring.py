import io
import json
import random

import pytest
import spacy
from commands import invoke_fstag
from support import SAMPLE_DEV, treebank_file
from treebanks import french, score_pipeline, write_treebank

from spacy_fstag.errors import FstagError
from spacy_fstag.formats.corpus.files import read_corpus
from spacy_fstag.formats.text import read_lines
from spacy_fstag.pipeline.raw_text import paragraphs_of
from spacy_fstag.text.sentence import Sentence
from spacy_fstag.tokenizer.scoring import score_raw


def official_scores(gold, system):
    udeval = pytest.importorskip("udtools.udeval")

    def load(path):
        rows = [line.split("\t") for _, line in read_lines(path)]
        # The scorer demands a tree.
        for row in (row for row in rows if row[0].isdigit()):
            row[6:9] = ["0", "root", "_"] if row[0] == "1" else ["1", "dep", "_"]
        text = "".join("\t".join(row) + "\n" for row in rows)
        return udeval.load_conllu(io.StringIO(text), str(path), {})

    return {name: score.f1 for name, score in udeval.evaluate(load(gold), load(system)).items()}


@pytest.mark.parametrize("name", [None, "ud-2.5/French-Sequoia", "ud-2.5/Wolof-WTB", "en"])
def test_evaluate_raw_is_the_official_score_of_the_tagged_text(french_model, tmp_path, name):
    """A model of another corpus makes errors of every kind."""
    gold = SAMPLE_DEV if name is None else treebank_file(f"{name}/dev.conllu.gz")
    (tmp_path / "raw.txt").write_text("\n\n".join(paragraphs_of(list(read_corpus(gold)))), "utf-8")
    flags = "--input-format", "text", "-o", tmp_path / "system.conllu"
    assert invoke_fstag("tag", french_model, tmp_path / "raw.txt", *flags).exit_code == 0
    ours = json.loads(invoke_fstag("evaluate", french_model, gold, "--raw", "--json", "-").stdout)
    expected = official_scores(gold, tmp_path / "system.conllu")
    assert " ".join(ours["raw"]) == "Tokens Sentences Words UPOS Lemmas"
    scores = score_pipeline(spacy.load(french_model), list(read_corpus(gold)))
    assert len(scores) == 8 and scores == pytest.approx({name: expected[name] for name in scores})
    assert ours["raw"] == pytest.approx({name: expected[name] for name in ours["raw"]})
    assert 0 < ours["raw"]["UPOS"] < 1


def test_random_multiword_tokens_are_aligned_as_the_official_scorer_does(tmp_path):
    rng = random.Random(0)
    text = "".join(rng.choices("ab", k=3000))

    def cut(name):
        tokens, start = [], 0
        while start < len(text):
            form = text[start : (start := start + rng.randint(1, 3))]
            words = [f"{rng.choice('abAB')}/{rng.choice(['X', 'SYM'])}" for _ in range(3)]
            several = f"{form}={'+'.join(words[: rng.randint(2, 3)])}"
            tokens.append(several if rng.random() < 0.3 else f"{form}/X")
        return write_treebank(
            tmp_path / name, [tokens[i : i + 4] for i in range(0, len(tokens), 4)]
        )

    gold, system = cut("gold.conllu"), cut("system.conllu")
    ours = score_raw(list(read_corpus(gold)), list(read_corpus(system)))
    expected = official_scores(gold, system)
    assert ours == pytest.approx({name: expected[name] for name in ours})


def test_another_text_cannot_be_scored():
    with pytest.raises(FstagError, match="changes the text"):
        score_raw([Sentence.from_words(["a"])], [Sentence.from_words(["b"])])


def test_the_report_compares_two_pipelines(french_model, tagger_model, tmp_path):
    gold = write_treebank(tmp_path / "a.conllu", french(30, seed=2))
    flags = "--raw", "--compare", tagger_model, "--html", tmp_path / "a.html"
    lines = invoke_fstag("evaluate", french_model, gold, *flags).stdout.splitlines()
    rows = {line.split()[0]: line.split()[1:] for line in lines if line}
    assert float(rows["Words"][0]) == 100 > float(rows["Words"][1])
    # The second has spaCy's tokenizer, and is scored on the sentences that its tagger finds.
    assert float(rows["Sentences"][1]) > 50
    assert "UPOS from raw text" in (tmp_path / "a.html").read_text("utf-8")
    refused = invoke_fstag("evaluate", french_model, gold, "--raw", "--column", "pos")
    assert refused.exit_code == 1 and "--column" in refused.output
