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
from spacy_settings import for_texts, keeping_memory, with_large_cache

from spacy_fstag import tag_texts
from spacy_fstag.cli.tagging.job import Job

YARDSTICK = "spaCy's tokenizer and tagger"
OURS = ("spacy fstag tag", "nlp.pipe", "tag_texts")
TOKENIZERS = ("our tokenizer alone", "spaCy's tokenizer alone")
_STOCK = "en_core_web_sm, tags and lemmas"
_REPEATS = 5  # in each round, of a quick job; the first two are often slow


def quick_jobs(texts: list[str], model: Path, tagger: Path) -> dict[str, Callable[[], float]]:
    """Ours, and the yardstick. Each returns its seconds, without those of loading."""
    ours = partial(spacy.load, model)
    quick = {
        OURS[0]: partial(command_seconds, texts, model),
        OURS[1]: partial(pipe_seconds, texts, ours),
        OURS[2]: lambda: seconds_of(partial(deque, tag_texts(ours(), texts), 0)),
        TOKENIZERS[0]: partial(
            pipe_seconds, texts, partial(ours, exclude=["fst_tagger", "fst_spans"])
        ),
        TOKENIZERS[1]: partial(pipe_seconds, texts, lambda: with_large_cache(spacy.blank("en"))),
    }
    jobs = {name: partial(_median_of, job) for name, job in quick.items()}
    return jobs | {YARDSTICK: at_best(tagger, texts)}


def slow_jobs(
    texts: list[str], tagger: Path, load_udpipe: Callable[[], Callable[[str], str]]
) -> dict[str, Callable[[], float]]:
    """The other peers, which would take hours on a long text."""
    return {
        f"{YARDSTICK}, default settings": partial(pipe_seconds, texts, partial(spacy.load, tagger)),
        _STOCK: at_best("en_core_web_sm", texts, exclude=["parser", "ner", "senter"]),
        "ufal.udpipe": lambda: seconds_of(partial(load_udpipe(), "\n\n".join(texts))),
    }


def at_best(model: Path | str, texts: list[str], **options: Any) -> Callable[[], float]:
    settings = for_texts(model, texts, **options)
    print(f"{model} is fastest with {settings}\n", flush=True)
    return partial(
        keeping_memory, partial(pipe_seconds, texts, partial(settings.load, model, **options))
    )


def _median_of(job: Callable[[], float]) -> float:
    return median(job() for _ in range(_REPEATS))


def pipe_seconds(texts: list[str], load: Callable[[], Language]) -> float:
    return seconds_of(partial(deque, load().pipe(texts), 0))


def command_seconds(texts: list[str], model: Path) -> float:
    """What `spacy fstag tag` does once it has loaded, from a file to a file."""
    job = Job(str(model), None, None, "text", "conllu", "")
    tagger = job.load()
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "text")
        source.write_text("\n\n".join(texts), "utf-8")
        with Path(folder, "tagged").open("wb") as output:
            return seconds_of(
                lambda: output.writelines(job.run(tagger, {source: Path("text")}, None, print))
            )
