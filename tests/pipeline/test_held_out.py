import pytest
import spacy
from support import ROOT, SAMPLE_DEV, train_on_sample
from treebanks import french, write_treebank

from spacy_fstag.errors import FstagError
from spacy_fstag.pipeline.corpus_factory import create_corpus


def sentences(path, **settings):
    examples = create_corpus(path, **settings)(spacy.blank("xx"))
    return [sentence.text for example in examples for sentence in example.reference.sents]


@pytest.mark.parametrize("per_doc", [1, 10, 25])
def test_without_a_dev_corpus_a_twentieth_is_held_out(tmp_path, per_doc):
    path = write_treebank(tmp_path / "a.conllu", [[f"w{number}/X"] for number in range(400)])
    train = sentences(path, split="train", sentences_per_doc=per_doc)
    dev = sentences(None, split="dev", other_path=path)
    assert len(dev) == 20 and sorted(train + dev) == sorted(sentences(path))
    assert len(sentences(path, split="train", other_path=SAMPLE_DEV)) == 400


def test_a_tiny_corpus_is_its_own_dev_corpus_with_a_warning(tmp_path):
    path = write_treebank(tmp_path / "a.conllu", french(30))
    with pytest.warns(UserWarning, match="too small"):
        assert sentences(None, split="dev", other_path=path) == sentences(path, split="train")


def test_an_unknown_split_is_refused():
    with pytest.raises(FstagError, match="split"):
        create_corpus(SAMPLE_DEV, split="test")


@pytest.mark.parametrize("config", ["pipeline", "hmm2", "speller"])
def test_the_configs_train_without_a_dev_corpus(config, tmp_path):
    model = train_on_sample(ROOT / "configs" / f"{config}.cfg", tmp_path, paths__dev=None)
    assert spacy.load(model).meta["performance"]
