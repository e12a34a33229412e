"""Speed beside another release of this package, which is installed in another environment.

Both are used only as the manual describes, and each trains its own models. They take turns, and
every timing has a new process.
"""

import argparse
import filecmp
import gzip
import lzma
import re
import subprocess
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median, quantiles

ROOT = Path(__file__).resolve().parent.parent
MODELS = {"en": "pipeline", "fi": "morphology"}


def time_in_this_process(job: str, model: str, path: str) -> float:
    import spacy
    from spacy.tokens import Doc

    nlp, paragraphs = spacy.load(model), Path(path).read_text("utf-8").strip().split("\n\n")
    if job == "texts":
        docs = nlp.pipe(paragraphs)
    else:
        sentences = [re.findall(r"(?m)^\d+\t(.*?)\t", each) for each in paragraphs]
        marks = ([True] + [False] * (len(words) - 1) for words in sentences)
        ready = [Doc(nlp.vocab, x, sent_starts=y) for x, y in zip(sentences, marks, strict=True)]
        docs = nlp.pipe(ready)
    start = time.perf_counter()
    deque(docs, 0)
    return time.perf_counter() - start


class Release:
    def __init__(self, python: str, folder: Path, data: Path) -> None:
        self.python, self.folder = python, folder
        folder.mkdir()
        for language, config in MODELS.items():
            self.run("-m", "spacy", "fstag", "init-config", config, "--output", f"{config}.cfg")
            paths = [f"--paths.{x}={data / language / x}.conllu.gz" for x in ("train", "dev")]
            settings = [f"--nlp.lang={language}", *paths]
            self.run("-m", "spacy", "train", f"{config}.cfg", "-o", language, *settings)

    def run(self, *arguments: object, stdin: bytes = b"") -> bytes:
        command = [self.python, *map(str, arguments)]
        done = subprocess.run(command, input=stdin, cwd=self.folder, capture_output=True)
        if done.returncode:
            raise SystemExit(done.stderr.decode())
        return done.stdout

    def in_python(self, job: str, language: str, path: Path) -> float:
        return float(self.run(__file__, "--time", job, f"{language}/model-best", path))

    def command(self, path: Path, jobs: int = 1, piped: bool = False) -> float:
        """Seconds by the wall clock, less those of the same command on no text."""
        output = self.folder / f"{jobs}-{piped}.conllu"
        seconds = []
        for data in b"", path.read_bytes():
            (self.folder / "input.txt").write_bytes(data)
            output.unlink(missing_ok=True)
            arguments = ["-" if piped else "input.txt", "-o", output, "--input-format", "text"]
            arguments += ["--jobs", jobs] if jobs > 1 else []
            start = time.perf_counter()
            self.run("-m", "spacy", "fstag", "tag", "en/model-best", *arguments, stdin=data * piped)
            seconds.append(time.perf_counter() - start)
        return seconds[1] - seconds[0]


def compare(name: str, old: Callable[[], float], new: Callable[[], float], rounds: int) -> None:
    """A shared machine's speed drifts, so a ratio is taken within each round."""
    pairs = [(old(), new()) for _ in range(rounds)]
    before, after = map(median, zip(*pairs, strict=True))
    low, ratio, high = quantiles(first / second for first, second in pairs)
    spread = f"{ratio:.2f} ({low:.2f} to {high:.2f})"
    print(f"| {name} | {before:.3f} | {after:.3f} | {spread} |", flush=True)


def unpacked(path: Path, folder: Path) -> Path:
    read = lzma.decompress if path.suffix == ".xz" else gzip.decompress
    (folder / path.stem).write_bytes(read(path.read_bytes()))
    return folder / path.stem


def main() -> None:
    if sys.argv[1:2] == ["--time"]:
        return print(time_in_this_process(*sys.argv[2:]))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="the interpreter that has the other release")
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared" / "data")
    parser.add_argument("--rounds", type=int, default=5, help="three times as many for short jobs")
    options = parser.parse_args()
    data, rounds = options.data.resolve(), options.rounds
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        long, short, finnish = (
            unpacked(data / path, folder)
            for path in ("en/novels-long.txt.xz", "en/novels.txt.gz", "fi/test.conllu.gz")
        )
        old = Release(options.python, folder / "old", data)
        new = Release(sys.executable, folder / "new", data)
        print("| job | seconds before | seconds now | times as fast |\n|---|---|---|---|")
        compare("`tag`, long text", partial(old.command, long), partial(new.command, long), rounds)
        for title, job, times in [
            ("`nlp.pipe`, long text", ("texts", "en", long), 1),
            ("`nlp.pipe`, short text", ("texts", "en", short), 3),
            ("`morphology.cfg`, ready Finnish `Doc`s", ("docs", "fi", finnish), 3),
        ]:
            compare(title, *(partial(x.in_python, *job) for x in (old, new)), times * rounds)
        print(
            "\n| input | seconds, one job | seconds, two jobs | times as fast |\n|---|---|---|---|"
        )
        for title, piped in ("a file", False), ("a pipe", True):
            compare(title, *(partial(new.command, long, jobs, piped) for jobs in (1, 2)), rounds)
            if not filecmp.cmp(*(new.folder / f"{jobs}-{piped}.conllu" for jobs in (1, 2)), False):
                raise SystemExit("two jobs wrote other bytes than one")


if __name__ == "__main__":
    main()
