"""`distill`: agreement, accuracy and speed of students, choosing text, gold, and the cost."""

import json
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate
from pathlib import Path
from statistics import median
from typing import Any

import common
import spacy
import text_speed
from common import Cost, Trained, print_table, run_spacy, seconds_of, train_once
from spacy.language import Language

from spacy_fstag import tag_texts
from spacy_fstag.building.folds import write_docs
from spacy_fstag.formats.corpus.files import read_corpus
from spacy_fstag.pipeline.raw_text import RawRun, paragraphs_of, run_on_text
from spacy_fstag.pipeline.spans.scoring import predicted_sentences
from spacy_fstag.text.spans import ENTITIES

FOLDER = common.CACHE / "distilling"
STOCK = "en_core_web_sm"
_MEASURES = "Tokens", "Sentences", "XPOS", "UPOS", "UFeats", "Lemmas", "NounChunks", "Entities"
_THREE_LABELS = {"PERSON": "PER", "GPE": "LOC", "LOC": "LOC", "FAC": "LOC", "ORG": "ORG"}


def first_words(texts: Sequence[str], words: int) -> list[str]:
    totals = accumulate(len(text.split()) for text in texts)
    return [text for text, total in zip(texts, totals, strict=True) if total <= words]


def treebank_text(options: Any, split: str) -> list[str]:
    return paragraphs_of(list(read_corpus(options.data / "en" / f"{split}.conllu.gz")))


def novels(options: Any) -> list[str]:
    return common.paragraphs_in(options.data / "en" / "novels-long.txt.xz")


def mixed_text(options: Any) -> list[str]:
    return first_words([*treebank_text(options, "train"), *novels(options)], options.words)


def student(options: Any, name: str, texts: Iterable[str], *flags: object) -> Trained:
    def train(folder: Path) -> Cost:
        (folder / "text.txt").write_text("\n\n".join(texts), "utf-8")
        arguments = options.teacher, folder / "text.txt", "-o", folder / "model", *flags
        return run_spacy("fstag", "distill", *arguments, "--cache", FOLDER, log=folder / "log")

    version = None if options.reuse else common.source_digest()
    return train_once(FOLDER / f"{options.teacher}-{name}", train, "model", version)


def scores_of(run: RawRun, names: Iterable[str]) -> list[float]:
    tallies = run.tallies()
    return [100 * tallies[name].f1 for name in names]


def agreement(nlp: Language, teacher: Language, texts: Sequence[str]) -> list[float]:
    both = (
        [y for x in each.pipe(texts) for y in predicted_sentences(x)] for each in (teacher, nlp)
    )
    return scores_of(RawRun(*both, True), _MEASURES)


def print_held_out(model: Trained) -> None:
    found = json.loads((model.path / "meta.json").read_text("utf-8"))["teacher"]
    rows = [[name, 100 * score] for name, score in found["scores"].items()]
    print_table(["", "F1"], rows, f"Agreement, after {found['words']:,} words")
    cost = [[model.cpu_seconds, model.peak_megabytes, model.megabytes]]
    print_table(["CPU seconds", "peak MB", "MB on disk"], cost, "With what was not yet labelled")


def against_gold(options: Any, nlp: Language) -> list[float]:
    """Tags on English-EWT and English-PUD, and persons, places and organizations on the latter."""
    files = (options.data / "en" / f"{name}.conllu.gz" for name in (options.split, "pud"))
    tags = [scores_of(run_on_text(nlp, list(read_corpus(x))), ["XPOS"])[0] for x in files]
    corpus = options.data / "entities" / "English-PUD" / "test.iob2.gz"
    run = run_on_text(nlp, list(read_corpus(corpus)))
    for each in run.predicted:
        spans = (x for x in each.spans[ENTITIES] if x.label in _THREE_LABELS)
        each.spans[ENTITIES] = [x._replace(label=_THREE_LABELS[x.label]) for x in spans]
    return [*tags, *scores_of(run, ["Entities"])]


def english(options: Any) -> None:
    """An English teacher, on English-EWT's training text and the first novels."""
    model = student(options, f"mixed-{options.words}", mixed_text(options))
    print_held_out(model)
    pipelines = {"student": spacy.load(model.path), "teacher": spacy.load(options.teacher)}
    rows = [[name, *against_gold(options, nlp)] for name, nlp in pipelines.items()]
    print_table(["", "tags, EWT", "tags, PUD", "entities, PUD"], rows, "Against gold")
    others = {name: treebank_text(options, name) for name in (options.split, "pud")}
    others["the last novel"] = first_words(novels(options)[::-1], 25_000)
    rows = [[name, *agreement(*pipelines.values(), texts)] for name, texts in others.items()]
    print_table(["", *_MEASURES], rows, "Agreement on other documents")


def other(options: Any) -> None:
    """Any teacher, on --text."""
    if options.text is not None:
        texts = common.paragraphs_in(options.text)
        print_held_out(student(options, options.text.stem, texts))


def speed(options: Any) -> None:
    """That student beside its whole teacher at its best, on novels that it has not learned from."""
    model = student(options, f"mixed-{options.words}", mixed_text(options)).path
    load, rows = partial(spacy.load, model), []
    for size in 25_000, 270_000, 3_000_000:
        texts = first_words(novels(options)[::-1], size)
        jobs = [
            partial(text_speed.pipe_seconds, texts, load),
            partial(text_speed.command_seconds, texts, model),
            lambda t=texts: seconds_of(partial(deque, tag_texts(load(), t), 0)),
        ]
        seconds = [median(job() for _ in range(options.repeats)) for job in jobs]
        rows.append([size, *(int(round(size / each, -3)) for each in seconds), ""])
        if size == 270_000:
            rows[-1][-1] = int(size / text_speed.at_best(options.teacher, texts)())
    print_table(["words", "nlp.pipe", "tag", "tag_texts", "the teacher"], rows, "Words a second")


def choice(options: Any) -> None:
    """200,000 words of the novels: the first, those at even steps, and those that it chooses."""
    texts, limit, teacher = novels(options), 200_000, spacy.load(options.teacher)
    scored = texts[::60]
    texts = [text for number, text in enumerate(texts) if number % 60]
    step = sum(len(text.split()) for text in texts) // limit
    models = {
        "the first words": student(options, "first", first_words(texts, limit)),
        "at even steps": student(options, "steps", first_words(texts[::step], limit)),
        "--max-words": student(options, "chosen", texts, "--max-words", limit),
    }
    rows = [[name, *agreement(spacy.load(x.path), teacher, scored)] for name, x in models.items()]
    print_table(["", *_MEASURES], rows, "Agreement on every sixtieth paragraph")


def gold(options: Any) -> None:
    """The student of `english`, with a tenth of English-EWT's training set as gold."""
    sentences = list(read_corpus(options.data / "en" / "train.conllu.gz"))[::10]
    FOLDER.mkdir(parents=True, exist_ok=True)
    write_docs(path := FOLDER / "gold.spacy", [replace(x, heads=[], deps=[]) for x in sentences])
    model = student(options, f"gold-{options.words}", mixed_text(options), "--gold", path)
    rows = [["with gold", *against_gold(options, spacy.load(model.path))]]
    print_table(["", "tags, EWT", "tags, PUD", "entities, PUD"], rows, "Against gold")


def main() -> None:
    parser = common.argument_parser(__doc__, languages=False)
    parser.add_argument("--teacher", default=STOCK)
    parser.add_argument("--words", type=int, default=800_000)
    parser.add_argument("--text", type=Path, help="for `other`: a paragraph on each line")
    parser.add_argument("--repeats", type=int, default=5)
    parser.set_defaults(languages=())
    common.run_parts(parser, [english, speed, choice, gold, other])


if __name__ == "__main__":
    main()
