"""The whole job, from raw text to lemmas, over a folder of UD treebanks: accuracy and speed."""

import argparse
import csv
import io
import json
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import mean, median
from typing import Any

import common
import peers
import plot
import text_speed
from common import Trained, Treebank, print_table, seconds_of

from spacy_fstag.formats.text import read_lines
from spacy_fstag.pipeline.raw_text import paragraphs_of
from spacy_fstag.tokenizer.training.tokenizer import train_tokenizer

MEASURES = ("Words", "Sentences", "UPOS", "AllTags", "Lemmas")
OURS = "spacy-fstag"

Scores = dict[str, dict[str, list[float]]]  # by system and treebank


class UdTreebank(Treebank):
    """It may lack a dev set."""

    @property
    def name(self) -> str:
        return self.language.removeprefix("UD_")

    def path(self, split: str) -> Path:
        return super().path("train" if split == "dev" and not self.find(split) else split)


def add_folder_option(parser: argparse.ArgumentParser) -> None:
    text = "of treebanks, such as a release of UD; a relative one is looked for in --data too"
    parser.add_argument("--folder", type=Path, default=Path("ud-2.5"), help=text)


def folder_of(options: Any) -> Path:
    folder = options.folder if options.folder.is_dir() else options.data / options.folder
    if not folder.is_dir():
        raise SystemExit(f"{options.folder} is not a folder; name the treebanks with --folder")
    return folder.resolve()


def treebanks(options: Any) -> list[UdTreebank]:
    """Those that have a training and a test set."""
    folder = folder_of(options)
    found = [UdTreebank(folder, path.name) for path in sorted(folder.iterdir())]
    if not (found := [each for each in found if each.find("train") and each.find("test")]):
        raise SystemExit(f"no folder in {folder} has a train.conllu and a test.conllu")
    return found


def trained(options: Any, treebank: UdTreebank) -> Trained:
    no_dev = {} if treebank.find("dev") else {"paths.dev": None}
    return common.train_ours(options, "pipeline", treebank, no_dev)


def official_scores(
    tag: Callable[[Path, Path], Any], treebank: Treebank, split: str
) -> list[float]:
    """`tag` makes a CoNLL-U file of a file of text."""
    from udtools import udeval

    def load(path: Path) -> Any:
        rows = [line.split("\t") for _, line in read_lines(path)]
        # The scorer demands a tree, and refuses a comment that runs over several lines.
        rows = [row for row in rows if len(row) == 10 or row == [""]]
        for row in (row for row in rows if row[0].isdigit()):
            row[6:9] = ["0", "root", "_"] if row[0] == "1" else ["1", "dep", "_"]
        text = "".join("\t".join(row) + "\n" for row in rows)
        return udeval.load_conllu(io.StringIO(text), str(path), {})

    with tempfile.TemporaryDirectory() as name:
        raw, tagged = Path(name, "raw.txt"), Path(name, "tagged.conllu")
        raw.write_text("\n\n".join(paragraphs_of(treebank.sentences(split))), "utf-8")
        tag(raw, tagged)
        scores = udeval.evaluate(load(treebank.path(split)), load(tagged))
    return [100 * scores[measure].f1 for measure in MEASURES]


def run_tag(model: Path, raw: Path, tagged: Path) -> None:
    flags = "--input-format", "text", "-o", tagged
    common.run_spacy("fstag", "tag", model, raw, *flags, log=tagged.with_name("log"))


def published(options: Any) -> Scores:
    """From the folder's published.tsv. A column that a treebank lacks scores as Words does."""
    found: Scores = {}
    path = folder_of(options) / "published.tsv"
    lines = (line for _, line in read_lines(path)) if path.exists() else ()
    for row in csv.DictReader(lines, delimiter="\t"):
        if row["input"] == "raw":
            scores = [float(row[measure] or row["Words"]) for measure in MEASURES]
            found.setdefault(row["system"], {})[row["treebank"]] = scores
    return found


def accuracy(options: Any) -> None:
    """F1 on each treebank and the means, beside published ones."""
    ours = {
        each.name: official_scores(
            partial(run_tag, trained(options, each).path), each, options.split
        )
        for each in treebanks(options)
    }
    scores = {OURS: ours}
    for system, theirs in published(options).items() if options.split == "test" else ():
        if set(ours) <= set(theirs):
            scores[system] = {name: theirs[name] for name in ours}
    means = [[name, *map(mean, zip(*own.values(), strict=True))] for name, own in scores.items()]
    print_table(["mean F1", *MEASURES], means, "From raw text")
    rows = [
        [name, *(" / ".join(f"{own[name][i]:.1f}" for own in scores.values()) for i in range(5))]
        for name in ours
    ]
    print_table(["treebank", *MEASURES], rows, " / ".join(scores))
    result_path("accuracy").write_text(json.dumps(scores))


def training(options: Any) -> None:
    """The time of `spacy train`, and the tokenizer's part in it."""
    rows = []
    for treebank in treebanks(options):
        model, sentences = trained(options, treebank), treebank.sentences("train")
        own = seconds_of(partial(train_tokenizer, sentences), time.process_time)
        words = sum(len(sentence.words) for sentence in sentences)
        rows.append([treebank.name, words, round(model.cpu_seconds), f"{own:.1f}", model.megabytes])
    print_table(["treebank", "words", "CPU s", "the tokenizer's", "MB"], rows, "Training")


def speed(options: Any) -> None:
    """On a short and a long text that no model has met, beside the peers."""
    treebank = next((each for each in treebanks(options) if each.name == options.timed), None)
    if treebank is None:
        raise SystemExit(f"the folder lacks {options.timed}; name a treebank with --timed")
    model, udpipe = trained(options, treebank).path, peers.UDPipe()
    their_model = udpipe.trained(treebank).path
    tagger = common.train_spacy_tagger(treebank).path

    texts = common.paragraphs_in(options.text or options.data / "en" / "novels.txt.gz")
    jobs = text_speed.quick_jobs(texts, model, tagger)
    jobs |= text_speed.slow_jobs(texts, tagger, partial(udpipe.load, their_model))
    result_path("speed").write_text(json.dumps(words_a_second(jobs, texts, options.repeats)))
    texts = common.paragraphs_in(options.long_text or options.data / "en" / "novels-long.txt.xz")
    words_a_second(text_speed.quick_jobs(texts, model, tagger), texts, options.repeats)

    def run_udpipe(raw: Path, tagged: Path) -> None:
        tagged.write_text(udpipe.load(their_model)(raw.read_text("utf-8")), "utf-8")

    found = official_scores(run_udpipe, treebank, "test")
    print_table(MEASURES, [found], f"The UDPipe model that was timed, on {treebank.name}")


def words_a_second(
    jobs: dict[str, Callable[[], float]], texts: list[str], rounds: int
) -> dict[str, int]:
    """The jobs take turns. The medians are also printed."""
    turns = [{name: job() for name, job in jobs.items()} for _ in range(rounds)]
    words = sum(len(text.split()) for text in texts)
    rates = {name: int(round(words / median(turn[name] for turn in turns), -2)) for name in jobs}
    rows = [[name, x, f"{x / rates[text_speed.YARDSTICK]:.1f}"] for name, x in rates.items()]
    print_table(["", "words a second", "times spaCy"], rows, f"Speed on {words:,} words")
    return rates


def result_path(part: str) -> Path:
    return common.CACHE / f"raw-text-{part}.json"


def draw(options: Any) -> None:
    """The plot of the last runs of `accuracy` and `speed`."""
    paths = [result_path("accuracy"), result_path("speed")]
    if not all(map(Path.exists, paths)):
        raise SystemExit("run the parts accuracy and speed first")
    scores, speeds = (json.loads(path.read_text()) for path in paths)
    whole = {name: rate for name, rate in speeds.items() if name not in text_speed.TOKENIZERS}
    plot.draw(scores, MEASURES, whole, text_speed.OURS, options.plot)


def main() -> None:
    parser = common.argument_parser(__doc__, languages=False)
    add_folder_option(parser)
    parser.add_argument("--timed", default="English-EWT", help="the treebank for `speed`")
    parser.add_argument("--text", type=Path, help="for `speed`: a paragraph on each line")
    parser.add_argument("--long-text", type=Path, help="the same, of some million words")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--plot", type=Path, default=common.ROOT / "docs" / "raw-text.png")
    parser.set_defaults(languages=())
    common.run_parts(parser, [accuracy, training, speed, draw])


if __name__ == "__main__":
    main()
