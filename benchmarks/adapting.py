"""Adapt a model of four of English-EWT's genres to the fifth, beside retraining on both.

On --split dev, the fifth genre is scored on what is left of its training text, and the other four
on their dev text. On test, all five are scored on their dev and test text together.
"""

import random
import re
import tempfile
import time
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from statistics import mean
from typing import Any

import common
import spacy
from common import Sentence, Treebank, print_table
from spacy.language import Language
from spacy.training import Example

from spacy_fstag.building.folds import write_docs
from spacy_fstag.building.training import TrainingJob, train_pipeline
from spacy_fstag.building.treebank import LocalTreebank
from spacy_fstag.formats.corpus.files import read_corpus
from spacy_fstag.formats.corpus.inputs import read_input
from spacy_fstag.formats.text import read_lines
from spacy_fstag.pipeline.corpus import DocMaker
from spacy_fstag.pipeline.raw_text import run_on_text
from spacy_fstag.pipeline.streaming.outputs.formats import WriteOptions
from spacy_fstag.pipeline.streaming.runner import FileTagger
from spacy_fstag.pipeline.streaming.selection import select_sentences

SIZES = (50, 500)
# The sentences that corrections are taken from; the rest of a genre's training text is for tuning.
POOL = 1000
ADDED = 200
BASE_SIZES = {
    "Wolof-WTB": (200, 950),
    "French-Sequoia": (200, 1000, 2000),
    "English-EWT": (200, 1000, 2000, 5000, 12_000),
}


def by_genre(path: Path) -> dict[str, list[str]]:
    """The sentences of a file as CoNLL-U, by the start of their ids."""
    found = defaultdict(list)
    for block in "\n".join(line for _, line in read_lines(path)).strip().split("\n\n"):
        found[re.search(r"# sent_id = ([a-z]+)", block)[1]].append(block + "\n\n")
    return found


def parsed(blocks: Sequence[str]) -> list[Sentence]:
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "a.conllu").write_text("".join(blocks), "utf-8")
        return list(read_corpus(Path(folder) / "a.conllu"))


class Genre:
    def __init__(self, options: Any, name: str) -> None:
        self.options, self.name, self.treebank = options, name, Treebank(options.data, "en")
        train, dev, test = (by_genre(self.treebank.path(x)) for x in ("train", "dev", "test"))
        self.rest = [block for other, blocks in train.items() if other != name for block in blocks]
        order = random.Random(0).sample(range(0, len(train[name]), 50), len(train[name]) // 50)
        shuffled = [block for start in order for block in train[name][start : start + 50]]
        self.pool = random.Random(0).sample(shuffled[:POOL], POOL)
        held = dev if options.split == "dev" else {key: dev[key] + test[key] for key in dev}
        self.own = parsed(shuffled[POOL:] if options.split == "dev" else held[name])
        self.others = parsed([x for other, blocks in held.items() if other != name for x in blocks])

    def model(self, size: int = 0) -> Path:
        """Trained on the other genres and on so many sentences of this one."""
        path = self.treebank.cache(f"without-{self.name}-{size}.conllu")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("".join(self.rest + self.pool[:size]), "utf-8")
        settings = {"paths.train": path, "corpora.dev.limit": 1, "training.eval_frequency": 5}
        trained = common.train_ours(
            self.options, "morphology", self.treebank, settings | {"training.max_steps": 5}
        )
        return trained.path.with_name("model-last")

    def adapted(self, blocks: Sequence[str]) -> tuple[Language, float]:
        nlp = spacy.load(self.model())
        start = time.process_time()
        nlp.get_pipe("fst_tagger").adapt([DocMaker(nlp.vocab)(parsed(blocks))])
        return nlp, time.process_time() - start

    def updated(self, blocks: Sequence[str]) -> Language:
        """After ten passes of `nlp.update`."""
        nlp = spacy.load(self.model())
        docs = [DocMaker(nlp.vocab)([sentence]) for sentence in parsed(blocks)]
        nlp.resume_training()
        for _ in range(10):
            nlp.update([Example(doc, doc) for doc in docs])
        return nlp


def upos(nlp: Language, sentences: Sequence[Sentence]) -> float:
    tagger = nlp.get_pipe("fst_tagger").tagger
    tags = tagger.tag_sentences([sentence.words for sentence in sentences]).tags.tolist()
    gold = (value for sentence in sentences for value in sentence.pos)
    return 100 * mean(tagger.tagset.columns["pos"][t] == x for t, x in zip(tags, gold, strict=True))


def genres(options: Any) -> list[Genre]:
    names = options.genres or sorted(by_genre(Treebank(options.data, "en").path("dev")))
    return [Genre(options, name) for name in names]


def with_means(rows: list[list[Any]]) -> list[list[Any]]:
    for size in SIZES:
        columns = zip(*(row[2:] for row in rows if row[1] == size), strict=True)
        rows.append(["mean", size, *(type(x[0])(mean(x)) for x in columns)])
    return rows


def adapting(options: Any) -> None:
    """UPOS before, and its change by retraining, by `adapt` and by `update`."""
    rows = []
    for genre in genres(options):
        base = spacy.load(genre.model())
        own, others = upos(base, genre.own), upos(base, genre.others)
        for size in SIZES:
            adapted, seconds = genre.adapted(genre.pool[:size])
            rivals = spacy.load(genre.model(size)), adapted, genre.updated(genre.pool[:size])
            gains = [upos(nlp, genre.own) - own for nlp in rivals]
            elsewhere = [upos(nlp, genre.others) - others for nlp in rivals[1:]]
            rows.append([genre.name, size, own, *gains, *elsewhere, seconds])
    header = ["genre", "sentences", "before", "retrained", "adapt", "update"]
    header += ["adapt, other genres", "update, other genres", "adapt, CPU s"]
    print_table(header, with_means(rows), "Adapting")


def selecting(options: Any) -> None:
    """The gain from the sentences that `tag --select` picks, and from random ones."""
    rows = []
    for genre in genres(options):
        before = upos(spacy.load(genre.model()), genre.own)
        tagger, sentences = FileTagger(str(genre.model())), parsed(genre.pool)
        by_id = {re.search(r"# sent_id = .*", block)[0]: block for block in genre.pool}
        for size in SIZES:
            with tempfile.TemporaryDirectory() as folder:
                (path := Path(folder) / "a.conllu").write_text("".join(genre.pool), "utf-8")
                text = b"".join(
                    select_sentences(tagger, read_input(path), size, WriteOptions())
                ).decode()
            picked = [by_id[name] for name in re.findall(r"# sent_id = .*", text)]
            draws = [random.Random(seed).sample(genre.pool, size) for seed in range(3)]
            gains = [upos(genre.adapted(x)[0], genre.own) - before for x in (picked, *draws)]
            words = [sum(len(x.words) for x in parsed(picked))]
            words.append(round(size * mean(len(x.words) for x in sentences)))
            rows.append([genre.name, size, gains[0], mean(gains[1:]), *words])
    header = ["genre", "sentences", "picked", "random", "words picked", "words at random"]
    print_table(header, with_means(rows), "Picking sentences")


def built_from(sentences: list[Sentence]) -> Language:
    """As `build` trains on a corpus without a dev set, but without scoring it."""
    with tempfile.TemporaryDirectory() as name:
        write_docs(path := Path(name, "train.spacy"), sentences)
        files = {"lexicon": None, "text": None}
        job = TrainingJob(LocalTreebank([path]), "xx", files, Path(name), lambda line: None)
        return train_pipeline(job, holds_out=False)


def rebuilding(options: Any) -> None:
    """UPOS from raw text after 200 more sentences, by `adapt` and by building again."""
    rows = []
    for name, sizes in BASE_SIZES.items():
        folder = options.data / "ud-2.5" / name
        train, test = (
            list(read_corpus(folder / f"{x}.conllu.gz")) for x in ("train", options.split)
        )
        added = train[:: len(train) // ADDED][:ADDED]
        rest = [each for each in train if not any(each is x for x in added)]
        for size in sizes:
            nlp = built_from(rest[:size])
            scores = [run_on_text(nlp, test).tallies()["UPOS"].f1]
            nlp.get_pipe("fst_tagger").adapt([DocMaker(nlp.vocab)(added)], force=True)
            for each in nlp, built_from(rest[:size] + added):
                scores.append(run_on_text(each, test).tallies()["UPOS"].f1)
            rows.append([name, size, *(100 * each for each in scores)])
    print_table(["", "sentences before", "before", "adapt", "rebuilt"], rows, "Rebuilding")


def main() -> None:
    parser = common.argument_parser(__doc__)
    parser.add_argument("--genres", nargs="+", metavar="GENRE", help="all five by default")
    common.run_parts(parser, [adapting, selecting, rebuilding])


if __name__ == "__main__":
    main()
