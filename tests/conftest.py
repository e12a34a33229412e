import pytest
from hypothesis import HealthCheck, settings
from support import NEWS, NEWS_DEV, NEWS_TRAIN, SAMPLE_TRAIN, train_on_sample
from treebanks import french, tokenizer_of, write_treebank

from spacy_fstag import build_pipeline

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def tagger_model(tmp_path_factory):
    """The folder of a pipeline trained on the sample with tagger.cfg."""
    return train_on_sample("tagger", tmp_path_factory.mktemp("tagger"))


@pytest.fixture(scope="session")
def morphology_model(tmp_path_factory):
    """The same with morphology.cfg."""
    return train_on_sample("morphology", tmp_path_factory.mktemp("morphology"))


@pytest.fixture(scope="session")
def pipeline_model(tmp_path_factory):
    """The same with pipeline.cfg."""
    return train_on_sample("pipeline", tmp_path_factory.mktemp("pipeline"))


@pytest.fixture(scope="session")
def english_tokenizer():
    """A pipeline with only a tokenizer, which has learned from the sample and spaCy's English."""
    return tokenizer_of(SAMPLE_TRAIN, "en")


@pytest.fixture(scope="session")
def french_corpus(tmp_path_factory):
    """A made-up treebank with multiword tokens of each kind, and words with spaces."""
    return write_treebank(tmp_path_factory.mktemp("french") / "train.conllu", french(400))


@pytest.fixture(scope="session")
def french_model(tmp_path_factory, french_corpus):
    paths = {"paths__train": french_corpus, "paths__dev": french_corpus, "nlp__lang": "fr"}
    return train_on_sample("pipeline", tmp_path_factory.mktemp("french_model"), **paths)


@pytest.fixture(scope="session")
def spans_model(tmp_path_factory):
    """The folder of a pipeline that `build` has made of the news, with chunks and entities."""
    folder = tmp_path_factory.mktemp("spans") / "model"
    build_pipeline(NEWS, folder, lang="en", entities=NEWS)
    return folder


@pytest.fixture(scope="session")
def entities_model(tmp_path_factory):
    """The folder of a pipeline trained on the news with entities.cfg."""
    paths = {"paths__train": NEWS_TRAIN, "paths__dev": NEWS_DEV}
    return train_on_sample("entities", tmp_path_factory.mktemp("entities"), **paths)


@pytest.fixture
def saved(tmp_path):
    """A function that writes a text to a file, byte for byte, and returns its path."""

    def save(text):
        (tmp_path / "list.txt").write_bytes(text.encode())
        return tmp_path / "list.txt"

    return save
