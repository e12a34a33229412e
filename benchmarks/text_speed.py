"""The timed jobs of raw_text.py. Each loads its model anew, so that every cache starts empty."""

import tempfile
from collections import deque
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import spacy
from common import seconds_of
from spacy.language import Language
from spacy.tokens import Doc
from spacy_settings import for_texts, keeping_memory, with_large_cache

from spacy_fstag.cli.tagging.tag import Job

YARDSTICK = "spaCy's tokenizer and tagger"
OURS = ("spacy fstag tag", "pipeline.cfg, nlp.pipe")
TOKENIZERS = ("our tokenizer alone", "spaCy's tokenizer alone")
_STOCK = "en_core_web_sm, tags and lemmas"
_REPEATS = 5  # in each round, of a job that takes about a second; the first two are often slow


def jobs(
    texts: list[str], model: Path, tagger: Path, load_udpipe: Callable[[], Callable[[str], str]]
) -> dict[str, Callable[[], float]]:
    """Each returns its seconds, without those of loading."""
    ours = partial(spacy.load, model)
    peers = {YARDSTICK: _at_best(tagger, texts)}
    peers[_STOCK] = _at_best("en_core_web_sm", texts, exclude=["parser", "ner", "senter"])
    quick = {
        OURS[0]: partial(_command, texts, model),
        OURS[1]: partial(_pipe, texts, ours),
        TOKENIZERS[0]: partial(_pipe, texts, partial(ours, exclude=["fst_tagger"])),
        TOKENIZERS[1]: partial(_pipe, texts, lambda: with_large_cache(spacy.blank("en"))),
    }
    return {name: partial(_median_of, job) for name, job in quick.items()} | {
        **{
            name: partial(keeping_memory, partial(_pipe, texts, load))
            for name, load in peers.items()
        },
        "spaCy's tokenizer and tagger, default settings": partial(
            _pipe, texts, partial(spacy.load, tagger)
        ),
        "ufal.udpipe": lambda: seconds_of(partial(load_udpipe(), "\n\n".join(texts))),
    }


def _at_best(model: Path | str, texts: list[str], **options: Any) -> Callable[[], Language]:
    settings = for_texts(model, texts, **options)
    print(f"{model} is fastest with {settings}\n", flush=True)
    return partial(settings.load, model, **options)


def _median_of(job: Callable[[], float]) -> float:
    return median(job() for _ in range(_REPEATS))


def _pipe(texts: list[str], load: Callable[[], Language]) -> float:
    return seconds_of(partial(deque, load().pipe(texts), 0))


def _command(texts: list[str], model: Path) -> float:
    """What `spacy fstag tag` does once it has loaded, from a file to a file."""
    job = Job(str(model), None, None, "text", "conllu", "")
    tagger = job.load()
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "text")
        source.write_text("\n\n".join(texts), "utf-8")
        with Path(folder, "tagged").open("wb") as output:
            return seconds_of(lambda: output.writelines(job.run(tagger, [source], None, print)))


def spacy_shares(texts: list[str], model: Path, repeats: int) -> dict[str, int]:
    """Per cent of the time of `nlp.pipe`, by doing spaCy's part of it alone."""
    docs = list(spacy.load(model).pipe(texts))
    strings = list(dict.fromkeys(x for doc in docs for t in doc for x in (t.text, t.lemma_)))
    tokens = [([t.orth for t in doc], [bool(t.whitespace_) for t in doc]) for doc in docs]
    del docs  # or the garbage collector would visit them

    def parts() -> dict[str, float]:
        whole, vocab = _pipe(texts, partial(spacy.load, model)), spacy.load(model).vocab
        adding = seconds_of(partial(deque, map(vocab.strings.add, strings), 0))
        first, again = (
            seconds_of(partial(deque, (Doc(vocab, *each) for each in tokens), 0)) for _ in range(2)
        )
        return {
            "making Docs": again / whole,
            "making the lexemes of new words": (first - again) / whole,
            "storing new strings": adding / whole,
        }

    turns = [parts() for _ in range(3 * repeats)]
    return {name: round(100 * median(turn[name] for turn in turns)) for name in turns[0]}
