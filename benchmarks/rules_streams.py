"""Choosing one of the readings of Apertium's Icelandic analyser, beside `apertium-tagger`.

The treebank has IFD tags, so a fixed table below says which readings agree with each. A word is
scored if some of its readings agree with its tag and some do not. It needs Debian's apertium, cg3
and apertium-isl-eng.
"""

import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from common import (
    ROOT,
    Cost,
    Treebank,
    argument_parser,
    print_table,
    run_spacy,
    train_config,
    train_once,
)

from spacy_fstag.formats.cg.apertium import APERTIUM_STREAM
from spacy_fstag.formats.cg.cohort import Cohort
from spacy_fstag.text.sentence import Sentence

PAIR = Path("/usr/share/apertium/apertium-isl-eng")
ANALYSER = PAIR / "isl-eng.automorf.bin"

GENDER = {"k": "m mf", "v": "f mf", "h": "nt", "1": "p1", "2": "p2"}
NUMBER = {"e": "sg sp", "f": "pl sp"}
CASE = {"n": "nom", "o": "acc", "þ": "dat", "e": "gen"}
VOICE = {"m": "midv"}
# By the start of a tag: the word classes, and a table for each later letter.
NOMINAL = [GENDER, NUMBER, CASE]
FINITE = [VOICE, {"1": "p1", "2": "p2", "3": "p3"}, NUMBER]
CLASSES = {
    "n": ("n np", NOMINAL),
    "l": ("adj pp det", [*NOMINAL, {"s": "sta", "v": "vei"}, {"m": "comp", "e": "sup"}]),
    "f": ("prn det", [{}, *NOMINAL]),
    "g": ("det", NOMINAL),
    "t": ("num", [{}, *NOMINAL]),
    "sf": ("pri past", [*FINITE, {"n": "pri", "þ": "past"}]),
    "sv": ("prs pss", [*FINITE, {"n": "prs", "þ": "pss"}]),
    "sb": ("imp", FINITE),
    "sn": ("inf", [VOICE]),
    "ss": ("supn", [VOICE]),
    "sl": ("pprs", []),
    "sþ": ("pp", [VOICE, *NOMINAL]),
    "aa": ("adv preadv", []),
    "au": ("ij", []),
    "a": ("pr", []),
    "ct": ("rel", []),
    "c": ("cnjcoo cnjsub cnjadv", []),
}


def agrees(reading: str, tag: str) -> bool:
    start = next((each for each in CLASSES if tag.startswith(each)), None)
    if start is None:
        return False
    classes, tables = CLASSES[start]
    wanted = [table.get(letter) for table, letter in zip(tables, tag[len(start) :], strict=False)]
    tags = set(APERTIUM_STREAM.subreadings(reading, True)[0][1])
    return all(tags.intersection(names.split()) for names in [classes, *filter(None, wanted)])


def run(text: str, *command: object) -> str:
    arguments = list(map(str, command))
    return subprocess.run(arguments, input=text, capture_output=True, text=True, check=True).stdout


def cohorts_of(stream: str) -> list[Cohort]:
    items = APERTIUM_STREAM.read(enumerate(stream.splitlines(keepends=True)), "stream")
    return [item for item in items if isinstance(item, Cohort)]


def analysed(sentences: list[Sentence]) -> str:
    text = "".join(sentence.text + "\n" for sentence in sentences)
    return run(re.sub(r"[][\\/^$<>@{}*]", r"\\\g<0>", text), "lt-proc", "-w", ANALYSER)


def gold_tags(sentences: list[Sentence], cohorts: list[Cohort]) -> Iterator[str]:
    """The tag of each cohort; none unless it is one word of the treebank."""
    text, tags = "", {}
    for sentence in sentences:
        for word, tag in zip(sentence.words, sentence.tags, strict=True):
            start, text = len(text), text + word.replace(" ", "")
            tags[start, len(text)] = tag
    end = 0
    for cohort in cohorts:
        word = "".join(cohort.word.split())
        start = text.index(word, end)
        end = start + len(word)
        yield tags.get((start, end), "")


def disambiguated(sentences: list[Sentence]) -> str:
    """A stream with the readings that agree with the treebank."""
    cohorts = cohorts_of(analysed(sentences))
    for cohort, tag in zip(cohorts, gold_tags(sentences, cohorts), strict=True):
        cohort.readings = [x for x in cohort.readings if agrees(x, tag)][:1] or cohort.readings
    return "".join(map(APERTIUM_STREAM.write, cohorts))


def train_on_stream(treebank: Treebank) -> Path:
    def train(folder: Path) -> Cost:
        flags: list[object] = ["--nlp.lang", "is", "--paths.lexicon", ANALYSER]
        for split in ("train", "dev"):
            (folder / split).write_text(disambiguated(treebank.sentences(split)), "utf-8")
            flags += [f"--paths.{split}", folder / split]
        config = ROOT / "configs" / "tagger.cfg"
        return run_spacy("train", config, "--output", folder, *flags, log=folder / "log")

    return train_once(treebank.cache("tagger-on-stream"), train, "model-best").path


def main() -> None:
    parser = argument_parser(__doc__, languages=False)
    parser.add_argument("--split", default="test", choices=["dev", "test"])
    options = parser.parse_args()
    treebank = Treebank(options.data, "is")
    sentences = treebank.sentences(options.split)
    stream = analysed(sentences)
    cohorts = cohorts_of(stream)
    tags = list(gold_tags(sentences, cohorts))
    scored = [
        token
        for token, cohort in enumerate(cohorts)
        if len({agrees(reading, tags[token]) for reading in cohort.readings}) > 1
    ]
    on_treebank = train_config("tagger", treebank, {"paths.lexicon": ANALYSER}, reuse=options.reuse)
    grammar = ["--rules", options.data / "is" / "apertium-isl.rlx", "--skip-unsupported"]
    ours = [sys.executable, "-m", "spacy", "fstag", "rules", "apply", "--model"]
    theirs = ["apertium-tagger", "-g", "-p", PAIR / "isl-eng.prob"]
    outputs = {
        "the first reading": stream,
        "`apertium-tagger`": run(stream, *theirs),
        "`cg-proc`, then `apertium-tagger`": run(
            run(stream, "cg-proc", PAIR / "isl-eng.rlx.bin"), *theirs
        ),
        "`rules apply --model`": run(stream, *ours, on_treebank.path),
        "the same, with `--rules apertium-isl.rlx`": run(stream, *ours, on_treebank.path, *grammar),
        "a model trained on a disambiguated stream": run(stream, *ours, train_on_stream(treebank)),
    }
    rows = []
    for name, output in outputs.items():
        chosen = cohorts_of(output)
        assert len(chosen) == len(cohorts), name
        right = sum(agrees(chosen[token].readings[0], tags[token]) for token in scored)
        left = sum(len(cohort.readings) for cohort in chosen) / len(chosen)
        rows.append([name, 100 * right / len(scored), f"{left:.3f}"])
    title = f"{len(scored):,} ambiguous words of {len(cohorts):,}"
    print_table(["system", "% right", "readings a word"], rows, title)


if __name__ == "__main__":
    main()
