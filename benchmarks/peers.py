"""Train the taggers that we compare with, and print their accuracy and training time.

The models are cached. Training all of them takes about an hour on one core; `--passes` cuts that
short, for models that serve to measure speed but are less accurate.
"""

import json
import random
import re
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path

import common
from common import Accuracy, Cost, Trained, Treebank


class Peer(ABC):
    """A tagger with its own model file, trained in this process."""

    name: str
    key: str
    full_passes: int

    @abstractmethod
    def fit(self, treebank: Treebank, path: Path, passes: int) -> None: ...

    @abstractmethod
    def load(self, path: Path) -> Callable[[list[str]], list[str]]:
        """A function from a sentence's words to its tags."""

    def passes(self, treebank: Treebank) -> int:
        """The passes over the corpus of the best-trained model in the cache, or else a full run."""
        counts = range(self.full_passes, 0, -1)
        cached = (n for n in counts if treebank.cache(f"{self.key}-{n}/record.json").exists())
        return next(cached, self.full_passes)

    def trained(self, treebank: Treebank, passes: int) -> Trained:
        def train(folder: Path) -> Cost:
            treebank.sentences("train")
            start = time.process_time()
            self.fit(treebank, folder / "model", passes)
            return Cost(time.process_time() - start, 0.0)

        return common.train_once(treebank.cache(f"{self.key}-{passes}"), train, "model")

    def accuracy(self, treebank: Treebank, passes: int) -> Accuracy:
        model = self.trained(treebank, passes).path

        def measure() -> Accuracy:
            tag = self.load(model)
            tags = [t for sentence in treebank.sentences("test") for t in tag(sentence.words)]
            return common.accuracy(treebank, tags)

        return _remembered(model, measure)


class CRFsuite(Peer):
    """Passive-aggressive, with affixes, shapes and two words either side."""

    name, key, full_passes = "CRFsuite", "crfsuite", 15

    def fit(self, treebank: Treebank, path: Path, passes: int) -> None:
        import pycrfsuite

        trainer = pycrfsuite.Trainer("pa", {"max_iterations": passes}, verbose=False)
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


class UDPipe(Peer):
    """One tagger model, predicting XPOS alone."""

    name, key, full_passes = "UDPipe 1", "udpipe", 8
    options = (
        "models=1;use_lemma=0;provide_lemma=0;use_feats=0;provide_feats=0;"
        "use_xpostag=1;provide_xpostag=1"
    )

    def fit(self, treebank: Treebank, path: Path, passes: int) -> None:
        from ufal import udpipe

        splits = [udpipe.Sentences(), udpipe.Sentences()]
        for converted, split in zip(splits, ("train", "dev"), strict=True):
            for gold in treebank.sentences(split):
                sentence = udpipe.Sentence()
                for form, pos, tag in zip(gold.words, gold.pos, gold.tags, strict=True):
                    word = sentence.addWord(form)
                    word.lemma, word.upostag, word.xpostag = form, pos, tag
                converted.push_back(sentence)
        error, none = udpipe.ProcessingError(), udpipe.Trainer.NONE
        options = f"{self.options};iterations={passes}"
        model = udpipe.Trainer.train("morphodita_parsito", *splits, none, options, none, error)
        if error.occurred():
            raise SystemExit(f"UDPipe: {error.message}")
        path.write_bytes(model)

    def load(self, path: Path) -> Callable[[list[str]], list[str]]:
        from ufal import udpipe

        model = udpipe.Model.load(str(path))

        def tag(words: list[str]) -> list[str]:
            sentence = udpipe.Sentence()
            for word in words:
                sentence.addWord(word)
            model.tag(sentence, udpipe.Model.DEFAULT)
            tagged = sentence.words  # the first is the root of the tree
            return [tagged[i].xpostag for i in range(1, len(words) + 1)]

        return tag


class NLTKPerceptron(Peer):
    name, key, full_passes = "NLTK's perceptron", "nltk", 5

    def fit(self, treebank: Treebank, path: Path, passes: int) -> None:
        from nltk.tag import PerceptronTagger

        random.seed(0)
        tagger = PerceptronTagger(load=False)
        pairs = [list(zip(s.words, s.tags, strict=True)) for s in treebank.sentences("train")]
        tagger.train(pairs, nr_iter=passes)
        path.write_text(json.dumps(tagger.encode_json_obj()))

    def load(self, path: Path) -> Callable[[list[str]], list[str]]:
        from nltk.tag import PerceptronTagger

        tagger = PerceptronTagger.decode_json_obj(json.loads(path.read_text()))
        return lambda words: [tag for _, tag in tagger.tag(words)]


PEERS = (NLTKPerceptron(), UDPipe(), CRFsuite())
SPACY = "spaCy's tagger"
LEMMATIZER = "trainable_lemmatizer"


def spacy_accuracy(treebank: Treebank, component: str = "tagger") -> Accuracy:
    """Of the tagger's tags, or of the trainable lemmatizer's lemmas."""
    model = common.train_spacy_component(component, treebank).path
    attribute, column = ("tag_", "tags") if component == "tagger" else ("lemma_", "lemmas")

    def measure() -> Accuracy:
        tokens = common.annotate(model, treebank.sentences("test"), per_doc=1)
        return common.accuracy(treebank, [getattr(t, attribute) for t in tokens], column=column)

    return _remembered(model, measure)


def _remembered(model: Path, measure: Callable[[], Accuracy]) -> Accuracy:
    """With a thousand tags, tagging the test set alone takes some peers a while."""
    saved = model.with_name("accuracy.json")
    if not saved.exists():
        saved.write_text(json.dumps(measure()))
    return Accuracy(*json.loads(saved.read_text()))


def recorded_accuracy(treebank: Treebank) -> dict[str, float]:
    """What each peer reaches when trained in full on just these files, if that is on record."""
    runs = json.loads(Path(__file__).with_name("fully_trained.json").read_text())
    return runs.get(treebank.cache("").name, {})


def best_accuracy(treebank: Treebank) -> dict[str, float]:
    """The better of that and the cached model's figure, so that a short run cannot flatter us."""
    measured = {peer.name: peer.accuracy(treebank, peer.passes(treebank)) for peer in PEERS}
    measured[SPACY] = spacy_accuracy(treebank)
    recorded = recorded_accuracy(treebank)
    return {name: max(score.overall, recorded.get(name, 0)) for name, score in measured.items()}


def main() -> None:
    keys = ["spacy", "lemmatizer", *(peer.key for peer in PEERS)]
    parser = common.argument_parser(__doc__)
    parser.add_argument("--peers", nargs="+", choices=keys, default=keys)
    parser.add_argument("--passes", type=int, help="the most passes over the corpus")
    options = parser.parse_args()
    rows = []
    for language in options.languages:
        treebank = Treebank(options.data, language)
        results = []
        if "spacy" in options.peers:
            trained = common.train_spacy_component("tagger", treebank, options.passes or 0)
            results.append((SPACY, spacy_accuracy(treebank), trained))
        if "lemmatizer" in options.peers and language == "fi":
            trained = common.train_spacy_component(LEMMATIZER, treebank, options.passes or 0)
            results.append(("spaCy's lemmatizer", spacy_accuracy(treebank, LEMMATIZER), trained))
        for peer in PEERS:
            if peer.key in options.peers:
                passes = min(options.passes or peer.full_passes, peer.full_passes)
                trained = peer.trained(treebank, passes)
                results.append((peer.name, peer.accuracy(treebank, passes), trained))
        rows += [[language, name, *score, round(run.cpu_seconds)] for name, score, run in results]
    common.print_table(["treebank", "peer", *Accuracy._fields, "training, CPU s"], rows)


if __name__ == "__main__":
    main()
