"""For those who need a parse: spaCy's parser on our tokens and tags, and a stock one."""

import pytest
import spacy
from span_support import TEXT, chunks_of
from support import NEWS_DEV, NEWS_TRAIN, train_on_sample


def test_parser_cfg_trains_past_ten_steps_on_a_finished_tagger(tmp_path):
    settings = {"paths__train": NEWS_TRAIN, "paths__dev": NEWS_DEV, "training__batcher__size": 100}
    settings |= {"training__max_steps": 40, "training__eval_frequency": 40}
    nlp = spacy.load(train_on_sample("parser", tmp_path, **settings))
    assert nlp.meta["performance"]["dep_las"] > 0.7
    assert nlp.get_pipe("fst_tagger").tagger.model.network is not None
    doc = nlp(TEXT)
    assert [each.root.lemma_ for each in doc.sents] == ["meet", "work"]


def test_a_stock_parser_with_its_tok2vec(spans_model, tmp_path):
    stock = pytest.importorskip("en_core_web_sm").load()
    nlp = spacy.load(spans_model)
    for name in "tok2vec", "parser":
        nlp.add_pipe(name, source=stock)
    nlp.to_disk(tmp_path)
    doc = spacy.load(tmp_path)(TEXT)
    assert [token.dep_ for token in doc] == [token.dep_ for token in stock(TEXT)]
    assert chunks_of(doc) == chunks_of(stock(TEXT))
