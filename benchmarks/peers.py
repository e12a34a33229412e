"""The taggers that we compare with. Each is trained in full, once, and then cached."""

import json
import pickle
import re
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import Any

import common
from common import Accuracy, Cost, Trained, Treebank

from spacy_fstag.formats.text import read_lines

SPACY = "spaCy's tagger"


class Peer(ABC):
    """A tagger with its own model file, trained in this process."""

    name: str
    key: str  # in the cache

    @abstractmethod
    def fit(self, treebank: Treebank, path: Path) -> None: ...

    def trained(self, treebank: Treebank) -> Trained:
        def train(folder: Path) -> Cost:
            treebank.sentences("train")
            start = time.process_time()
            self.fit(treebank, folder / "model")
            return Cost(time.process_time() - start, 0.0)

        return common.train_once(treebank.cache(self.key), train, "model")


class WordTagger(Peer):
    """One that is given a sentence's words."""

    @abstractmethod
    def load(self, path: Path) -> Callable[[list[str]], list[str]]:
        """A function from the words to their tags."""

    def accuracy(self, treebank: Treebank) -> Accuracy:
        model = self.trained(treebank).path

        def measure() -> Accuracy:
            tag = self.load(model)
            tags = [t for sentence in treebank.sentences("test") for t in tag(sentence.words)]
            return common.accuracy(treebank, tags)

        return _remembered(model, measure)


class CRFsuite(WordTagger):
    """15 passive-aggressive passes, with affixes, shapes and two words either side."""

    name, key = "CRFsuite", "crfsuite-15"

    def fit(self, treebank: Treebank, path: Path) -> None:
        import pycrfsuite

        trainer = pycrfsuite.Trainer("pa", {"max_iterations": 15}, verbose=False)
        for sentence in treebank.sentences("train"):
            trainer.append(self.features(sentence.words), sentence.tags)
        trainer.train(str(path))

    def load(self, path: Path) -> Callable[[list[str]], list[str]]:
        import pycrfsuite

        tagger = pycrfsuite.Tagger()
        tagger.open(str(path))
        return lambda words: tagger.tag(self.features(words))

    @staticmethod
    def features(words: list[str]) -> list[list[str]]:
        lower = ["<s>", "<s>", *(word.lower() for word in words), "</s>", "</s>"]
        shapes = ["<s>", *map(_shape, words), "</s>"]
        rows = []
        for i, word in enumerate(words):
            before2, before, this, after, after2 = lower[i : i + 5]
            rows.append(
                [
                    "bias",
                    f"word={word}",
                    f"lower={this}",
                    *(f"suffix{n}={this[-n:]}" for n in range(1, 6)),
                    *(f"prefix{n}={this[:n]}" for n in range(1, 5)),
                    *(f"shape{n - 1}={shapes[i + n]}" for n in range(3)),
                    f"word-2={before2}",
                    f"word-1={before}",
                    f"word+1={after}",
                    f"word+2={after2}",
                    f"suffix-1={before[-3:]}",
                    f"suffix+1={after[-3:]}",
                ]
            )
        return rows


_REPEATS = re.compile(r"(.)\1+")


def _shape(word: str) -> str:
    kinds = (
        "X" if c.isupper() else "x" if c.isalpha() else "d" if c.isdigit() else c for c in word
    )
    return _REPEATS.sub(r"\1", "".join(kinds))


class TnT(WordTagger):
    """NLTK's, which follows Brants, and so is a check on hmm2.cfg."""

    name, key = "NLTK's TnT", "tnt"

    def fit(self, treebank: Treebank, path: Path) -> None:
        from nltk.tag import TnT

        tagger = TnT(C=True)
        tagger.train([list(zip(s.words, s.tags, strict=True)) for s in treebank.sentences("train")])
        path.write_bytes(pickle.dumps(tagger))

    def load(self, path: Path) -> Callable[[list[str]], list[str]]:
        tagger = pickle.loads(path.read_bytes())
        return lambda words: [tag for _, tag in tagger.tag(words)]


class UDPipe(Peer):
    """Its tokenizer and its tagger of all columns, with their default settings."""

    name, key = "UDPipe 1", "udpipe-pipeline"

    def fit(self, treebank: Treebank, path: Path) -> None:
        from ufal import udpipe

        splits = [self._sentences(treebank.path(split)) for split in ("train", "dev")]
        error, trainer = udpipe.ProcessingError(), udpipe.Trainer
        settings = trainer.DEFAULT, trainer.DEFAULT, trainer.NONE
        model = trainer.train("morphodita_parsito", *splits, *settings, error)
        if error.occurred():
            raise SystemExit(f"UDPipe: {error.message}")
        path.write_bytes(model)

    def load(self, path: Path) -> Callable[[str], str]:
        """A function from text to CoNLL-U."""
        from ufal import udpipe

        model, settings = udpipe.Model.load(str(path)), udpipe.Pipeline

        def process(text: str) -> str:
            # A pipeline does not keep its model alive.
            pipeline = udpipe.Pipeline(model, "tokenize", settings.DEFAULT, settings.NONE, "conllu")
            return pipeline.process(text)

        return process

    @staticmethod
    def _sentences(path: Path) -> Any:
        from ufal import udpipe

        reader = udpipe.InputFormat.newConlluInputFormat()
        reader.setText("".join(f"{line}\n" for _, line in read_lines(path)))
        sentences = udpipe.Sentences()
        while reader.nextSentence(sentence := udpipe.Sentence()):
            sentences.push_back(sentence)
        return sentences


WORD_TAGGERS = {"crfsuite": CRFsuite(), "tnt": TnT()}


def spacy_accuracy(treebank: Treebank) -> Accuracy:
    model = common.train_spacy_tagger(treebank).path

    def measure() -> Accuracy:
        tokens = common.annotate(model, treebank.sentences("test"), per_doc=1)
        return common.accuracy(treebank, [token.tag_ for token in tokens])

    return _remembered(model, measure)


def _remembered(model: Path, measure: Callable[[], Accuracy]) -> Accuracy:
    """With a thousand tags, tagging the test set alone takes some peers a while."""
    saved = model.with_name("accuracy.json")
    if not saved.exists():
        saved.write_text(json.dumps(measure()))
    return Accuracy(*json.loads(saved.read_text()))
