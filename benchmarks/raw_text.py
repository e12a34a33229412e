"""pipeline.cfg from raw text: accuracy by the official scorer, speed, and what training costs."""

import csv
import io
import shutil
import tempfile
import time
from collections import deque
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from statistics import mean
from typing import Any

import common
import spacy
from common import Speed, Trained, Treebank, print_table, race, seconds_of
from spacy.language import Language

from spacy_fstag.formats.text import read_lines
from spacy_fstag.pipeline.raw_text import paragraphs_of
from spacy_fstag.tokenizer.training.tokenizer import train_tokenizer

MEASURES = ("Words", "Sentences", "UPOS", "AllTags", "Lemmas")
# spaCy's tagger is timed on so many paragraphs.
_PEER_PARAGRAPHS = 1000


class UdTreebank(Treebank):
    """It may lack a dev set."""

    def has_dev(self) -> bool:
        return any((self.data / self.language).glob("dev.conllu*"))

    def path(self, split: str) -> Path:
        return super().path("train" if split == "dev" and not self.has_dev() else split)


def treebanks(options: Any) -> list[UdTreebank]:
    folders = sorted(filter(Path.is_dir, (options.data / options.folder).iterdir()))
    return [UdTreebank(folder.parent, folder.name) for folder in folders]


def trained(options: Any, treebank: UdTreebank) -> Trained:
    no_dev = {} if treebank.has_dev() else {"paths.dev": None}
    return common.train_ours(options, "pipeline", treebank, no_dev)


def official_scores(model: Path, treebank: Treebank, split: str) -> list[float]:
    """Of what `spacy fstag tag` writes."""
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
        flags = "--input-format", "text", "-o", tagged
        common.run_spacy("fstag", "tag", model, raw, *flags, log=Path(name, "log"))
        scores = udeval.evaluate(load(treebank.path(split)), load(tagged))
    return [100 * scores[measure].f1 for measure in MEASURES]


def published(options: Any) -> dict[str, dict[str, list[float]]]:
    """By system and treebank. A column that a treebank lacks scores as Words does."""
    found: dict[str, dict[str, list[float]]] = {}
    path = options.data / options.folder / "published.tsv"
    for row in csv.DictReader(path.open(encoding="utf-8"), delimiter="\t") if path.exists() else ():
        if row["input"] == "raw":
            scores = [float(row[measure] or row["Words"]) for measure in MEASURES]
            found.setdefault(row["system"], {})[row["treebank"]] = scores
    return found


def accuracy(options: Any) -> None:
    """F1 on each treebank of the folder, the means beside published ones, and Thai."""
    peers, rows = published(options), []
    first = next(iter(peers), "")
    for treebank in treebanks(options):
        scores = official_scores(trained(options, treebank).path, treebank, options.split)
        theirs = peers.get(first, {}).get(treebank.language)
        rows.append(
            [treebank.language, *scores, " / ".join(map(str, theirs[2:])) if theirs else ""]
        )
    rows.append(["mean", *(mean(row[i + 1] for row in rows) for i in range(len(MEASURES))), ""])
    rows += [[name, *map(mean, zip(*x.values(), strict=True)), ""] for name, x in peers.items()]
    if (options.data / "th").is_dir():
        thai = UdTreebank(options.data, "th")
        rows.append(["th", *official_scores(trained(options, thai).path, thai, options.split), ""])
    print_table(["", *MEASURES, f"{first}: UPOS / AllTags / Lemmas"], rows, "From raw text")


def training(options: Any) -> None:
    """What the tokenizer adds to training and to a model, and the time of `build`."""
    rows = []
    for treebank in [*treebanks(options), *(UdTreebank(options.data, x) for x in ("th", "en"))]:
        model, sentences = trained(options, treebank), treebank.sentences("train")
        own = seconds_of(partial(train_tokenizer, sentences), time.process_time)
        size = (model.path / "tokenizer").stat().st_size / 1e6
        rows.append([treebank.language, model.cpu_seconds, own, model.megabytes, size])
    header = ["treebank", "spacy train, CPU s", "the tokenizer's", "MB", "the tokenizer's"]
    print_table(header, rows, "Training")
    with tempfile.TemporaryDirectory() as name:
        for split in ("train", "dev", "test"):
            shutil.copy(Treebank(options.data, "en").path(split), name)
        flags = "--lang", "en", "--output", Path(name, "out")
        start = time.perf_counter()
        cost = common.run_spacy("fstag", "build", name, *flags, log=Path(name, ".log"))
    print(f"build, en: {time.perf_counter() - start:.0f} s, {cost.cpu_seconds:.0f} CPU s\n")


def timed(load: Callable[[], Language], whole: bool, texts: list[str]) -> Speed:
    nlp = load()

    def run() -> None:
        docs: Iterable[Any] = nlp.pipe(texts) if whole else map(nlp.tokenizer, texts)
        deque(docs, maxlen=0)

    words = sum(len(text.split()) for text in texts)
    return Speed(*(words / seconds_of(run) for _ in Speed._fields))


def speed(options: Any) -> None:
    """From texts to Docs, on novels that no model has met."""
    english = UdTreebank(options.data, "en")
    texts = [line for _, line in read_lines(options.data / "en" / "novels.txt.gz") if line.strip()]
    ours = partial(spacy.load, trained(options, english).path)
    peer = partial(spacy.load, common.train_spacy_component("tagger", english, 1).path)
    rounds = {
        "spaCy's tokenizer": partial(timed, partial(spacy.blank, "en"), False, texts),
        "our tokenizer": partial(timed, ours, False, texts),
        "spaCy's tokenizer and tagger": partial(timed, peer, True, texts[:_PEER_PARAGRAPHS]),
        "pipeline.cfg": partial(timed, ours, True, texts),
    }
    speeds = race(rounds, options.repeats)
    rivals = [speeds["spaCy's tokenizer"]] * 2 + [speeds["spaCy's tokenizer and tagger"]] * 2
    rows = [
        [name, *map(round, own), *(a / b for a, b in zip(own, rival, strict=True))]
        for (name, own), rival in zip(speeds.items(), rivals, strict=True)
    ]
    print_table(["words a second", "fresh", "warm", "times, fresh", "times, warm"], rows, "Speed")


def main() -> None:
    parser = common.argument_parser(__doc__)
    parser.add_argument("--folder", default="ud-2.5", help="of treebanks, inside --data")
    parser.add_argument("--repeats", type=int, default=7)
    common.run_parts(parser, [accuracy, training, speed])


if __name__ == "__main__":
    main()
