"""Measure the speed on ready Docs, memory and training cost."""

import multiprocessing
import sys
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import Any

import common
import peers
import spacy
import spacy_settings
from common import (
    Round,
    Sentence,
    Speed,
    Treebank,
    pipeline_speed,
    print_table,
    race,
    seconds_of,
    train_ours,
)
from spacy.language import Language
from spacy.tokens import Doc

from spacy_fstag import Factor

COMPONENT = "fst_tagger"
CONFIGS = {"en": ("tagger", "augmented"), "fi": ("tagger", "augmented", "morphology")}


def configs_of(options: Any, treebank: Treebank) -> Sequence[str]:
    return options.configs or CONFIGS.get(treebank.language, CONFIGS["en"])


def size(sentences: Sequence[Sentence]) -> int:
    return sum(len(sentence.words) for sentence in sentences)


def new_text(options: Any, treebank: Treebank) -> list[Sentence]:
    """The folder's novels, cut by pipeline.cfg, or else the treebank's own sentences.

    A first pass over a test set lasts only milliseconds.
    """
    novels = options.data / treebank.language / "novels.txt.gz"
    if not novels.exists():
        return treebank.sentences(options.split)
    tokenizer = spacy.load(train_ours(options, "pipeline", treebank).path).tokenizer
    docs = map(tokenizer, common.paragraphs_in(novels))
    return [Sentence.from_words([t.text for t in each]) for doc in docs for each in doc.sents]


def tagging(options: Any) -> None:
    """Tokens a second beside spaCy's tagger."""
    rows = []
    for treebank in options.treebanks:
        sentences = new_text(options, treebank)
        models = {
            f"{config}.cfg": train_ours(options, config, treebank).path
            for config in configs_of(options, treebank)
        }
        rounds: dict[str, Round] = {
            name: partial(pipeline_speed, model, sentences, clock=options.clock)
            for name, model in models.items()
        }
        settings, rounds[peers.SPACY] = spacy_settings.round_on_docs(
            common.train_spacy_tagger(treebank).path, sentences, clock=options.clock
        )
        speeds = race(rounds, options.repeats)
        for name, speed in speeds.items():
            row: list[Any] = [treebank.language, name + f" ({settings})" * (name == peers.SPACY)]
            for own, theirs in zip(speed, speeds[peers.SPACY], strict=True):
                row += [int(round(own, -2)), round(own / theirs)]
            rows.append(row)
    header = ["treebank", "tagger", "first pass", "times spaCy", "warm", "times spaCy"]
    print_table(header, rows, "Tokens a second")


def call_each(nlp: Language, docs: list[Doc]) -> None:
    component = nlp.get_pipe(COMPONENT)
    for doc in docs:
        component(doc)


def pipe_and_discard(nlp: Language, docs: list[Doc]) -> None:
    for doc in nlp.get_pipe(COMPONENT).pipe(docs):
        doc.user_data = {}  # as when a stream's docs are let go


def calls(options: Any) -> None:
    """One-sentence docs, one call each, and the price of confidence."""
    rows = []
    for treebank in options.treebanks:
        model = train_ours(options, "tagger", treebank).path
        usual = partial(pipeline_speed, model, new_text(options, treebank), clock=options.clock)
        confident = {f"components.{COMPONENT}.confidence": True}
        rounds: dict[str, Round] = {
            "batches": usual,
            "a call a sentence": partial(usual, 1, call_each),
            "with confidence": partial(usual, run=pipe_and_discard, config=confident),
        }
        speeds = race(rounds, options.repeats)
        rows += shares_of(speeds.pop("batches"), speeds, treebank)
    print_table(["treebank", "", "first pass", "warm"], rows, "Share of the batch speed")


def shares_of(plain: Speed, speeds: dict[str, Speed], treebank: Treebank) -> list[list[Any]]:
    return [
        [treebank.language, name, first_pass / plain.first_pass, warm / plain.warm]
        for name, (first_pass, warm) in speeds.items()
    ]


class RepeatedTags(Factor):
    """Charges each pair of equal neighbours."""

    def pair_costs(
        self, words: Sequence[str], candidates: Sequence[Sequence[str]]
    ) -> Iterator[tuple[int, str, str, float]]:
        for i, (left, right) in enumerate(pairwise(candidates)):
            yield from ((i, tag, tag, 0.1) for tag in left if tag in right)


def bigram_acceptor(sentences: Sequence[Sentence]) -> str:
    """AT&T text with a state for each tag, the bigrams that occur, and a back-off state."""
    pairs = Counter(pair for sentence in sentences for pair in pairwise(sentence.tags))
    tags = sorted({tag for sentence in sentences for tag in sentence.tags})
    states = {tag: state for state, tag in enumerate(tags, 1)}
    lines = [f"0\t{state}\t{tag}\t0" for tag, state in states.items()]
    lines += [f"{state}\t0\t<eps>\t1\n{state}" for state in states.values()]
    lines += [f"{states[a]}\t{states[b]}\t{b}\t{1 / n:.3f}" for (a, b), n in pairs.items()]
    return "\n".join(lines) + "\n"


def factors(options: Any) -> None:
    """The price of a candidate source, a transducer and a factor in Python."""
    spacy.registry.misc("benchmarks.NoProposals.v1", func=lambda: lambda word: {})
    spacy.registry.misc("benchmarks.RepeatedTags.v1", func=lambda: RepeatedTags())
    rows = []
    for treebank in options.treebanks:
        model = train_ours(options, "tagger", treebank).path
        with_acceptor, acceptor = treebank.cache("with-acceptor"), treebank.cache("bigrams.att")
        acceptor.write_text(bigram_acceptor(treebank.sentences("train")), encoding="utf-8")
        nlp = spacy.load(model)
        nlp.get_pipe(COMPONENT).add_factor(acceptor)
        nlp.to_disk(with_acceptor)
        speed = partial(pipeline_speed, sentences=new_text(options, treebank), clock=options.clock)

        rounds: dict[str, Round] = {
            "nothing": partial(speed, model),
            "a candidate source": partial(
                speed, model, config=_naming("candidate_sources", "NoProposals")
            ),
            "a transducer": partial(speed, with_acceptor),
            "a factor in Python": partial(speed, model, config=_naming("factors", "RepeatedTags")),
        }
        speeds = race(rounds, options.repeats)
        rows += shares_of(speeds.pop("nothing"), speeds, treebank)
    print_table(
        ["treebank", "added", "first pass", "warm"], rows, "Share of the speed of tagger.cfg"
    )


def _naming(setting: str, name: str) -> dict[str, Any]:
    return {f"components.{COMPONENT}.{setting}": {name: {"@misc": f"benchmarks.{name}.v1"}}}


def threads(options: Any) -> None:
    """Two threads on one model against one thread, by the wall clock."""
    rows = []
    for treebank in options.treebanks:
        model = train_ours(options, "tagger", treebank).path
        # Long enough that starting the threads does not count.
        sentences = treebank.sentences(options.split)
        sentences = sentences * (1 + 250_000 // size(sentences))
        seconds: dict[int, list[float]] = {1: [], 2: []}
        tags = set()
        for count in [1, 2] * options.repeats:
            nlp = spacy.load(model)
            halves = [common.make_docs(nlp.vocab, sentences) for _ in range(2)]
            with ThreadPoolExecutor(count) as pool:
                seconds[count].append(seconds_of(partial(run_on, pool, nlp, halves)))
            tags |= {b"".join(doc.to_array("TAG").tobytes() for doc in docs) for docs in halves}
        one, two = (2 * size(sentences) / median(each) for each in seconds.values())
        same = "yes" if len(tags) == 1 else "NO"
        rows.append([treebank.language, int(round(one, -3)), int(round(two, -3)), two / one, same])
    print_table(
        ["treebank", "one thread", "two", "ratio", "same tags"], rows, "Threads, tagger.cfg"
    )


def run_on(pool: ThreadPoolExecutor, nlp: Language, batches: list[list[Doc]]) -> None:
    list(pool.map(partial(common.run_pipeline, nlp), batches))


_received: list[Any] = []


def receive(*arguments: Any) -> None:
    _received[:] = arguments


def private_megabytes(words: list[str]) -> float:
    """In a worker: tag a doc, then count the memory that this process alone has written to."""
    vocab, component = _received
    (component or len)(Doc(vocab, words))
    lines = Path("/proc/self/smaps_rollup").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if "Private_Dirty" in line) * 1024 / 1e6


def worker_megabytes(method: str, nlp: Language, words: list[str]) -> float:
    """What a worker needs beyond one without the component, which it gets as in `n_process`."""
    context, sizes = multiprocessing.get_context(method), []
    for component in None, nlp.get_pipe(COMPONENT):
        with ProcessPoolExecutor(1, context, receive, (nlp.vocab, component)) as pool:
            sizes.append(pool.submit(private_megabytes, words).result())
    return sizes[1] - sizes[0]


def loading(options: Any) -> None:
    """Model size, load time, and the memory that each worker process adds (Linux)."""
    rows = []
    for treebank in options.treebanks:
        words = [w for sentence in treebank.sentences(options.split)[:10] for w in sentence.words]
        for config in configs_of(options, treebank):
            trained = train_ours(options, config, treebank)
            timings = [load_seconds(options, trained.path, words) for _ in range(options.repeats)]
            times = [f"{median(each):.3f}" for each in zip(*timings, strict=True)]
            nlp = spacy.load(trained.path)
            growth = [
                f"{worker_megabytes(method, nlp, words):.1f}" if sys.platform == "linux" else "-"
                for method in ("fork", "spawn")
            ]
            rows.append([treebank.language, f"{config}.cfg", trained.megabytes, *times, *growth])
    header = ["treebank", "config", "size, MB", "component, s", "spacy.load, s"]
    print_table([*header, "forked worker, MB", "spawned worker, MB"], rows, "Loading")


def load_seconds(options: Any, model: Path, words: list[str]) -> tuple[float, float]:
    """The component with its first doc, in case it loads lazily; and the whole pipeline."""
    whole = seconds_of(partial(spacy.load, model), options.clock)
    nlp = spacy.util.load_model_from_config(spacy.util.load_config(model / "config.cfg"))
    component: Any = nlp.get_pipe(COMPONENT)
    doc = Doc(nlp.vocab, words)
    return seconds_of(lambda: component.from_disk(model / COMPONENT)(doc), options.clock), whole


def training(options: Any) -> None:
    """CPU time and peak memory of `spacy train`."""
    rows = []
    for treebank in options.treebanks:
        for config in configs_of(options, treebank):
            run = train_ours(options, config, treebank)
            cost = f"{run.cpu_seconds:.1f}", round(run.peak_megabytes)
            rows.append([treebank.language, f"{config}.cfg", *cost])
    print_table(["treebank", "config", "CPU s", "peak MB"], rows, "Training")


def scaling(options: Any) -> None:
    """Training on ten times the first treebank."""
    treebank, rows = options.treebanks[0], []
    corpus = treebank.cache("tenfold.tsv")
    if not corpus.exists():
        corpus.write_text(tenfold(treebank.sentences("train")), encoding="utf-8")
    for config in options.configs or ["tagger"]:
        once = train_ours(options, config, treebank)
        large = train_ours(options, config, treebank, {"paths.train": corpus})
        figures = once.cpu_seconds, large.cpu_seconds, large.cpu_seconds / once.cpu_seconds
        texts = [f"{figure:.1f}" for figure in figures]
        rows.append([treebank.language, f"{config}.cfg", *texts, round(large.peak_megabytes)])
    header = ["treebank", "config", "once, CPU s", "tenfold, CPU s", "ratio", "peak MB"]
    print_table(header, rows, "Training on ten times the treebank")


def tenfold(sentences: Sequence[Sentence]) -> str:
    """Ten copies. Each respells the words seen once, so the vocabulary grows as in real text."""
    counts = Counter(word for sentence in sentences for word in sentence.words)
    lines = []
    for letter in ["", *"aeioulnrs"]:
        for sentence in sentences:
            for word, tag in zip(sentence.words, sentence.tags, strict=True):
                form = word[0] + letter + word[1:] if counts[word] == 1 else word
                lines.append(f"{form}\t{tag}\n")
            lines.append("\n")
    return "".join(lines)


def main() -> None:
    parser = common.argument_parser(__doc__)
    parser.add_argument("--configs", nargs="+", metavar="CONFIG", help="such as tagger or hmm2")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument(
        "--cpu-time",
        dest="clock",
        action="store_const",
        const=time.process_time,
        default=time.perf_counter,
        help="count CPU time, which suffers less on a busy machine",
    )
    common.run_parts(parser, [tagging, calls, factors, threads, loading, training, scaling])


if __name__ == "__main__":
    main()
