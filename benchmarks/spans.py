"""Noun chunks and entities: accuracy, the cost of training, and speed beside en_core_web_sm."""

import json
from collections import deque
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import mean, median
from typing import Any

import common
import spacy
import text_speed
from common import Cost, Trained, make_docs, print_table, run_spacy, seconds_of, train_once
from spacy.tokens import DocBin
from spacy.util import minibatch
from spacy.vocab import Vocab

from spacy_fstag import tag_texts
from spacy_fstag.formats.corpus.files import read_corpus
from spacy_fstag.pipeline.corpus import DocMaker
from spacy_fstag.reports.spans import on_words

TREEBANKS = (
    *("English-EWT", "French-Sequoia", "Russian-Taiga"),
    *("Afrikaans-AfriBooms", "Wolof-WTB", "Maltese-MUDT"),
)
ENTITY_CORPORA = {"Danish-DDT": "da", "Portuguese-Bosque": "pt", "Slovak-SNK": "sk"}
STOCK = "en_core_web_sm"
_THREE_LABELS = {"PERSON": "PER", "GPE": "LOC", "LOC": "LOC", "ORG": "ORG"}


def cached(options: Any, name: str, model: str, train: Callable[[Path], Cost]) -> Trained:
    version = None if options.reuse else common.source_digest()
    return train_once(common.CACHE / "spans" / name, train, model, version)


def built(options: Any, treebank: str, name: str, *flags: object) -> Trained:
    def train(folder: Path) -> Cost:
        arguments = "fstag", "build", options.data / "ud-2.5" / treebank, "-o", folder / "model"
        return run_spacy(*arguments, *flags, log=folder / "log")

    return cached(options, f"{treebank}-{name}", "model", train)


def f1_on_words(model: Path, corpus: Path, layer: str) -> float:
    return 100 * on_words(spacy.load(model), list(read_corpus(corpus)))[layer]["f1"]


def print_with_mean(header: list[str], rows: list[list[Any]], title: str) -> None:
    means = [float(mean(column)) for column in list(zip(*rows, strict=True))[1:]]
    print_table(header, [*rows, ["mean", *means]], title)


def chunks(options: Any) -> None:
    """`build` on six treebanks, with noun chunks and without."""
    rows = []
    for name in TREEBANKS:
        plain, model = built(options, name, "plain", "--no-noun-chunks"), built(options, name, "np")
        corpus = options.data / "ud-2.5" / name / f"{options.split}.conllu.gz"
        meta = json.loads((model.path / "meta.json").read_text("utf-8"))
        scores = f1_on_words(model.path, corpus, "noun_chunks")
        raw = 100 * meta["performance"]["noun_chunks_f"]
        rows.append([name, scores, raw, plain.cpu_seconds, model.cpu_seconds])
    header = ["", "on gold words", "test set from raw text", "seconds without", "seconds with"]
    print_with_mean(header, rows, "Noun chunks")


def entities(options: Any) -> None:
    """entities.cfg on three corpora of Universal NER, beside spaCy's NER."""
    rows = []
    for name, lang in ENTITY_CORPORA.items():
        paths = {x: options.data / "entities" / name / f"{x}.iob2.gz" for x in ("train", "dev")}
        ours = cached(options, name, "model-best", partial(train_entities, paths, lang))
        folder, train = common.CACHE / "spans" / f"{name}-spacy", partial(train_ner, paths, lang)
        models = ours, train_once(folder, train, "model-best")
        corpus = paths["train"].with_name(f"{options.split}.iob2.gz")
        scores = [f1_on_words(each.path, corpus, "ents") for each in models]
        rows.append([name, *scores, *(each.cpu_seconds for each in models)])
    print_with_mean(["", "ours", "spaCy's NER", "our seconds", "its seconds"], rows, "Entities")


def train_entities(paths: dict[str, Path], lang: str, folder: Path) -> Cost:
    flags = [part for split, path in paths.items() for part in (f"--paths.{split}", path)]
    config = common.ROOT / "configs" / "entities.cfg"
    return run_spacy("train", config, "-o", folder, "--nlp.lang", lang, *flags, log=folder / "log")


def train_ner(paths: dict[str, Path], lang: str, folder: Path) -> Cost:
    """As `spacy init config` sets it up for a CPU, on gold words, until it stops by itself."""
    config, log, flags = folder / "config.cfg", folder / "log", []
    for split, path in paths.items():
        docs = map(DocMaker(Vocab()), minibatch(read_corpus(path), 10))
        DocBin(docs=docs).to_disk(folder / f"{split}.spacy")
        flags += [f"--paths.{split}", folder / f"{split}.spacy"]
        flags += [f"--corpora.{split}.gold_preproc", "true"]
    run_spacy("init", "config", "-l", lang, "-p", "ner", "-o", "efficiency", config, log=log)
    return run_spacy("train", config, "--output", folder, *flags, log=log)


def stock_entities(options: Any) -> dict[str, Path]:
    """English-EWT's training set, labelled by the stock pipeline: with three labels, and all."""
    folder = common.CACHE / "spans"
    paths = {name: folder / f"english-{name}.iob" for name in ("3", "18")}
    if not all(map(Path.exists, paths.values())):
        nlp = spacy.load(STOCK, enable=["ner"])
        sentences = list(read_corpus(options.data / "ud-2.5" / TREEBANKS[0] / "train.conllu.gz"))
        docs = list(nlp.pipe(make_docs(nlp.vocab, sentences, 1)))
        folder.mkdir(parents=True, exist_ok=True)
        for name, path in paths.items():
            rename: Any = _THREE_LABELS.get if name == "3" else str
            lines = []
            for doc in docs:
                labels = [(token, rename(token.ent_type_)) for token in doc]
                lines += [f"{x}\t{f'{x.ent_iob_}-{y}' if y else 'O'}\n" for x, y in labels] + ["\n"]
            path.write_text("".join(lines), "utf-8")
    return paths


def speed(options: Any) -> None:
    """English with no spans, with noun chunks and with entities too, beside the stock pipeline."""
    build = partial(built, options, TREEBANKS[0])
    models = {"no spans": build("plain", "--no-noun-chunks"), "noun chunks": build("np")}
    for name, path in stock_entities(options).items():
        models[f"with {name} labels of entities"] = build(f"ents{name}", "--entities", path)
    rows = [[name, x.cpu_seconds, x.peak_megabytes, x.megabytes] for name, x in models.items()]
    print_table(["", "CPU seconds", "peak MB", "MB on disk"], rows, "Building")
    for file in "novels.txt.gz", "novels-long.txt.xz":
        texts = common.paragraphs_in(options.data / "en" / file)
        words = sum(len(text.split()) for text in texts)
        jobs: dict[str, Callable[[Path], float]] = {
            "tag": partial(text_speed.command_seconds, texts),
            "nlp.pipe": lambda x, t=texts: text_speed.pipe_seconds(t, partial(spacy.load, x)),
            "tag_texts": lambda x, t=texts: seconds_of(
                partial(deque, tag_texts(spacy.load(x), t), 0)
            ),
        }
        turns = [
            {(name, way): job(x.path) for way, job in jobs.items() for name, x in models.items()}
            for _ in range(options.repeats)
        ]
        rates = {key: words / median(turn[key] for turn in turns) for key in turns[0]}
        rows = [[name, *(int(round(rates[name, way], -3)) for way in jobs)] for name in models]
        if words < 1_000_000:
            rows.append([STOCK, "", int(words / text_speed.at_best(STOCK, texts)()), ""])
        print_table(["", *jobs], rows, f"Words a second, on {words:,} words")


def main() -> None:
    parser = common.argument_parser(__doc__, languages=False)
    parser.add_argument("--repeats", type=int, default=5)
    parser.set_defaults(languages=())
    common.run_parts(parser, [chunks, entities, speed])


if __name__ == "__main__":
    main()
