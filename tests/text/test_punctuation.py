"""A treebank without punctuation."""

import spacy
from pipelines import accuracy
from support import SAMPLE_TRAIN, train_on_sample

from spacy_fstag.formats.corpus.files import read_corpus


def test_marks_are_punctuation_and_end_sentences_all_the_same(tmp_path):
    blocks = []
    for s in read_corpus(SAMPLE_TRAIN):
        rows = [x for x in zip(s.words, s.lemmas, s.pos, s.tags, strict=True) if x[2] != "PUNCT"]
        blocks += ["".join("\t".join([str(i), *x, *"_____\n"]) for i, x in enumerate(rows, 1))]
    (path := tmp_path / "a.conllu").write_text("\n".join(blocks).replace("\t\n", "\n"), "utf-8")
    nlp = spacy.load(train_on_sample("pipeline", tmp_path, paths__train=path, paths__dev=path))
    doc = nlp('The dog sleeps. She reads a book, and he sings! Is the "old" man (here)?')
    assert [token.pos_ == "PUNCT" for token in doc] == [token.is_punct for token in doc]
    assert [token.lemma_ for token in doc if token.is_punct] == list('.,!""()?')
    assert [sentence[0].text for sentence in doc.sents] == ["The", "She", "Is"]
    assert accuracy(nlp, path) > 0.97
