"""What the benchmark scripts share: data, cached training, timing and tables.

Import this module first: it limits the numerical libraries to one thread.
"""

import os

for _variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_variable] = "1"

# ruff: noqa: E402
import argparse
import fcntl
import gc
import hashlib
import json
import shutil
import subprocess
import sys
import time
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import spacy
from spacy.language import Language
from spacy.tokens import Doc, Token
from spacy.vocab import Vocab

from spacy_fstag.formats.corpus.files import read_corpus
from spacy_fstag.formats.text import read_lines
from spacy_fstag.text.sentence import Sentence

ROOT = Path(__file__).resolve().parent.parent
CACHE = ROOT / "benchmarks" / ".cache"
LANGUAGES = ("en", "fi", "is")
_SOURCE_SUFFIXES = (".py", ".pyx", ".pxd", ".pxi", ".h")

# A child's peak memory starts at its parent's, so a small process stands between the two.
_MEASURING_PARENT = """
import resource, subprocess, sys
code = subprocess.call(sys.argv[1:], stdout=sys.stderr)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
sys.exit(code)
"""


def argument_parser(description: str | None, *, languages: bool = True) -> argparse.ArgumentParser:
    """A parser with `--data`, `--reuse` and, if wanted, `--languages`."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "--data",
        type=Path,
        default=ROOT.parent / "shared" / "data",
        help="a folder with LANGUAGE/{train,dev,test}.conllu.gz",
    )
    parser.add_argument(
        "--reuse", action="store_true", help="keep cached models although the package has changed"
    )
    if languages:
        parser.add_argument("--languages", nargs="+", default=LANGUAGES, metavar="LANGUAGE")
    return parser


def run_parts(parser: argparse.ArgumentParser, parts: Sequence[Callable[[Any], None]]) -> None:
    """Call each part that the command line names, or all of them, with the options."""
    by_name = {part.__name__: part for part in parts}
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.epilog = "\n".join(f"{name:<12}{part.__doc__}" for name, part in by_name.items())
    parser.add_argument("parts", nargs="*", metavar="PART", help="see below; all by default")
    parser.add_argument("--split", choices=["dev", "test"], default="test", help="tune on dev")
    parser.add_argument(
        "--set",
        nargs="+",
        default=[],
        metavar="NAME=JSON",
        help="override a setting of our configs, as in training.max_epochs=3",
    )
    options = parser.parse_args()
    if unknown := set(options.parts) - set(by_name):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    pairs = (setting.partition("=") for setting in options.set)
    options.overrides = {name: json.loads(value) for name, _, value in pairs}
    options.treebanks = [Treebank(options.data, language) for language in options.languages]
    for name in options.parts or by_name:
        by_name[name](options)


def train_ours(
    options: Any, config: str, treebank: "Treebank", overrides: Mapping[str, Any] | None = None
) -> "Trained":
    """`train_config` with the options of `run_parts`."""
    settings = {**(overrides or {}), **options.overrides}
    return train_config(config, treebank, settings, reuse=options.reuse)


@dataclass(frozen=True)
class Treebank:
    data: Path
    language: str

    def path(self, split: str) -> Path:
        if (path := self.find(split)) is None:
            folder = self.data / self.language
            raise SystemExit(f"{folder} has no {split}.conllu; name the treebanks with --data")
        return path

    def find(self, split: str) -> Path | None:
        """A file such as train.conllu.gz, or en_ewt-ud-train.conllu as UD names it."""
        return min((self.data / self.language).glob(f"*{split}.conllu*"), default=None)

    def sentences(self, split: str) -> list[Sentence]:
        return _read_sentences(self.path(split))

    @property
    def spacy_language(self) -> str:
        """The folder's name if spaCy has such a language, or else its multilingual one."""
        try:
            spacy.util.get_lang_class(self.language)
        except ImportError:
            return "xx"
        return self.language

    def cache(self, name: str) -> Path:
        """A place in the cache that belongs to this treebank's contents."""
        contents = digest(self.path(split).read_bytes() for split in ("train", "dev", "test"))
        return CACHE / f"{self.language}-{contents}" / name


@cache
def _read_sentences(path: Path) -> list[Sentence]:
    return list(read_corpus(path))


def paragraphs_in(path: Path) -> list[str]:
    """Of a file that has one on each line."""
    return [line.strip() for _, line in read_lines(path) if line.strip()]


def digest(chunks: Iterable[bytes]) -> str:
    return hashlib.sha256(b"\0".join(chunks)).hexdigest()[:8]


class Cost(NamedTuple):
    cpu_seconds: float
    peak_megabytes: float


def run_measured(*command: object, log: Path) -> Cost:
    """Run a command with its output in `log`, and stop the benchmark if it fails."""
    log.parent.mkdir(parents=True, exist_ok=True)
    with log.open("w") as stream:
        arguments = [sys.executable, "-S", "-c", _MEASURING_PARENT, *map(str, command)]
        done = subprocess.run(arguments, stdout=subprocess.PIPE, stderr=stream, text=True)
    if done.returncode:
        raise SystemExit(f"{' '.join(map(str, command))} failed:\n{log.read_text()[-3000:]}")
    seconds, peak = map(float, done.stdout.split())
    return Cost(seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6)


def run_spacy(*arguments: object, log: Path) -> Cost:
    return run_measured(sys.executable, "-m", "spacy", *arguments, log=log)


@dataclass(frozen=True)
class Trained:
    """A cached model, and what training it cost, start-up and evaluation included."""

    path: Path
    cpu_seconds: float
    peak_megabytes: float

    @property
    def megabytes(self) -> float:
        files = self.path.rglob("*") if self.path.is_dir() else [self.path]
        return sum(file.stat().st_size for file in files if file.is_file()) / 1e6


def train_once(
    folder: Path, train: Callable[[Path], Cost], model: str, version: str | None = None
) -> Trained:
    """Call `train(folder)` unless the folder holds a finished run (of `version`, if given)."""
    record_path = folder / "record.json"
    folder.parent.mkdir(parents=True, exist_ok=True)
    with folder.with_name(f"{folder.name}.lock").open("w") as lock:
        record = json.loads(record_path.read_text()) if record_path.exists() else None
        if record is None or version not in (None, record["version"]):
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise SystemExit(f"another process is training {folder}; try later") from None
            print(f"training {folder.relative_to(CACHE)}", file=sys.stderr, flush=True)
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            record = {"version": version, "cost": train(folder)}
            record_path.write_text(json.dumps(record))
    return Trained(folder / model, *record["cost"])


def train_config(
    config: str | Path,
    treebank: Treebank,
    overrides: Mapping[str, Any] | None = None,
    *,
    reuse: bool = False,
) -> Trained:
    """Train `configs/NAME.cfg`, or a config file, through `spacy train`.

    `overrides` maps dotted names to values. The model is cached until the config, the data or,
    unless `reuse` is set, the package's source changes.
    """
    path = config if isinstance(config, Path) else ROOT / "configs" / f"{config}.cfg"
    settings = {
        "paths.train": treebank.path("train"),
        "paths.dev": treebank.path("dev"),
        "nlp.lang": treebank.spacy_language,
        **(overrides or {}),
    }
    # A tagger that is scored on a treebank's own words never meets the French *au*.
    if "[initialize.components.fst_tagger]" in path.read_text("utf-8"):
        settings["initialize.components.fst_tagger.written_forms"] = False
    flags = [part for name, value in settings.items() for part in (f"--{name}", _flag(value))]
    named_files = [Path(flag).read_bytes() for flag in flags if os.path.isfile(flag)]
    key = digest([path.read_bytes(), repr(overrides or {}).encode(), *named_files])

    def train(folder: Path) -> Cost:
        return run_spacy("train", path, "--output", folder, *flags, log=folder / "log")

    folder = treebank.cache(f"{path.stem}-{key}")
    return train_once(folder, train, "model-best", None if reuse else source_digest())


def _flag(value: Any) -> str:
    return str(value) if isinstance(value, str | Path) else json.dumps(value)


@cache
def source_digest() -> str:
    files = sorted((ROOT / "spacy_fstag").rglob("*"))
    return digest(file.read_bytes() for file in files if file.suffix in _SOURCE_SUFFIXES)


def train_spacy_tagger(treebank: Treebank) -> Trained:
    """As `spacy init config` sets it up for a CPU, until it stops improving."""

    def train(folder: Path) -> Cost:
        config, log = folder / "config.cfg", folder / "log"
        for split in ("train", "dev"):
            plain = folder / f"{split}.conllu"
            lines = (line for _, line in read_lines(treebank.path(split)))
            # `spacy convert` fails on comments that run over several lines.
            rows = (f"{line}\n" for line in lines if not line or line[0].isdigit())
            plain.write_text("".join(rows), encoding="utf-8")
            run_spacy("convert", plain, folder, "-n", 10, log=log)
        options = ["-l", treebank.spacy_language, "-p", "tagger", "-o", "efficiency"]
        run_spacy("init", "config", *options, config, log=log)
        flags = ["--paths.train", folder / "train.spacy", "--paths.dev", folder / "dev.spacy"]
        # Every peer learns from gold tokens and sentences.
        flags += ["--corpora.train.gold_preproc", "true", "--corpora.dev.gold_preproc", "true"]
        # Stop when dev has stalled for 600 steps, which is about three epochs.
        flags += ["--training.patience", "600"]
        # By default a tag that starts with "!" is a negation, and Icelandic has the tag "!".
        flags += ["--components.tagger.neg_prefix", "never:"]
        return run_spacy("train", config, "--output", folder, *flags, log=log)

    return train_once(treebank.cache("spacy-tagger"), train, "model-best")


def make_docs(
    vocab: Vocab, sentences: Sequence[Sentence], per_doc: int = 10, *, boundaries: bool = True
) -> list[Doc]:
    """Unannotated docs of gold tokens, with gold sentence boundaries or with none."""
    groups = (sentences[start : start + per_doc] for start in range(0, len(sentences), per_doc))
    return [join_sentences(vocab, group, boundaries=boundaries) for group in groups]


def join_sentences(vocab: Vocab, sentences: Sequence[Sentence], *, boundaries: bool) -> Doc:
    words = [word for sentence in sentences for word in sentence.words]
    spaces = [space for sentence in sentences for space in sentence.spaces]
    starts: list[Any] = [i == 0 for sentence in sentences for i in range(len(sentence.words))]
    return Doc(vocab, words, spaces, sent_starts=starts if boundaries else None)


def run_pipeline(nlp: Language, docs: Iterable[Doc]) -> None:
    """Annotate ready docs in place with each component's own `pipe`."""
    for _, component in nlp.pipeline:
        docs = component.pipe(docs)  # type: ignore[attr-defined]
    deque(docs, maxlen=0)


def seconds_of(work: Callable[[], object], clock: Callable[[], float] = time.perf_counter) -> float:
    gc.collect()
    start = clock()
    work()
    return clock() - start


class Speed(NamedTuple):
    """Tokens a second over text that the model has not met, and over the same text again."""

    first_pass: float
    warm: float


Round = Callable[[], Speed]


def pipeline_speed(
    model: Path,
    sentences: Sequence[Sentence],
    per_doc: int = 10,
    run: Callable[[Language, list[Doc]], object] = run_pipeline,
    clock: Callable[[], float] = time.perf_counter,
    config: Mapping[str, Any] | None = None,
    load: Callable[..., Language] = spacy.load,
) -> Speed:
    """One round over ready docs. The model is loaded anew, so that its caches start empty."""
    tokens = sum(len(sentence.words) for sentence in sentences)
    nlp = load(model, config=dict(config or {}))
    passes = [make_docs(nlp.vocab, sentences, per_doc) for _ in Speed._fields]
    return Speed(*(tokens / seconds_of(partial(run, nlp, docs), clock) for docs in passes))


def race(rounds: Mapping[str, Round], repeats: int) -> dict[str, Speed]:
    """Medians. The contenders take turns, so that a busy moment slows them alike."""
    turns = [{name: run() for name, run in rounds.items()} for _ in range(repeats)]
    return {
        name: Speed(*map(median, zip(*(turn[name] for turn in turns), strict=True)))
        for name in rounds
    }


class Accuracy(NamedTuple):
    """Per cent right, by whether the training set has the word as it is written."""

    seen: float
    unseen: float
    overall: float


def accuracy(
    treebank: Treebank, predicted: Iterable[str], split: str = "test", column: str = "tags"
) -> Accuracy:
    """Score one value a token against a column of `Sentence`; tokens that lack it are left out."""
    known = {word for sentence in treebank.sentences("train") for word in sentence.words}
    gold = (
        pair
        for sentence in treebank.sentences(split)
        for pair in zip(sentence.words, getattr(sentence, column), strict=True)
    )
    seen: list[bool] = []
    unseen: list[bool] = []
    for (word, right), value in zip(gold, predicted, strict=True):
        if right:
            (seen if word in known else unseen).append(value == right)
    return Accuracy(*(100 * sum(h) / max(len(h), 1) for h in (seen, unseen, seen + unseen)))


def annotate(model: Path, sentences: Sequence[Sentence], per_doc: int = 10) -> list[Token]:
    """The tokens of the sentences, annotated by a saved pipeline."""
    nlp = spacy.load(model)
    return [token for doc in nlp.pipe(make_docs(nlp.vocab, sentences, per_doc)) for token in doc]


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]], title: str = "") -> None:
    """Print a Markdown table: floats with two decimals, integers with separators."""

    def cell(value: Any) -> str:
        if isinstance(value, float):
            return f"{value:,.2f}"
        return f"{value:,}" if isinstance(value, int) else str(value).replace("|", "\\|")

    lines = [f"| {' | '.join(map(cell, row))} |" for row in (header, *rows)]
    lines.insert(1, "|" + "---|" * len(header))
    print(*([f"### {title}", ""] if title else []), *lines, "", sep="\n", flush=True)
