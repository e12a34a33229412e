"""`spacy fstag tag` on large inputs.

The text is the English treebank over and over, with every tenth word changed into one that has
never occurred before, so that no cache and no vocabulary ever settles.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path

from common import Treebank, argument_parser, print_table, run_spacy, train_config

NEW_WORD_EVERY = 10
SENTENCES_A_PARAGRAPH = 10
_ROUND = "\1"


def letters(number: int, width: int) -> str:
    return "".join(chr(ord("a") + number // 26**place % 26) for place in range(width))


class EndlessText:
    def __init__(self, treebank: Treebank) -> None:
        positions = count()

        def spelt(word: str) -> str:
            position, rest = divmod(next(positions), NEW_WORD_EVERY)
            return word if rest else f"{_ROUND}{letters(position, 4)}{word}"

        gold = treebank.sentences("train")
        self.sentences = [[*zip(map(spelt, s.words), s.spaces, strict=True)] for s in gold]
        self.tokens = sum(map(len, self.sentences))

    def rounds(self, input_format: str) -> Iterator[bytes]:
        """The treebank's tokens again and again, with other new words each time."""
        template = self._template(input_format)
        return (template.replace(_ROUND, letters(number, 3)).encode() for number in count())

    def _template(self, input_format: str) -> str:
        if input_format == "tokens":
            return "".join("".join(f"{word}\n" for word, _ in s) + "\n" for s in self.sentences)
        if input_format == "conllu":
            rest = "\t_" * 8 + "\n"
            rows = ((f"{i}\t{w}{rest}" for i, (w, _) in enumerate(s, 1)) for s in self.sentences)
            return "".join("".join(sentence) + "\n" for sentence in rows)
        lines = ["".join(word + " " * space for word, space in s).strip() for s in self.sentences]
        starts = range(0, len(lines), SENTENCES_A_PARAGRAPH)
        texts = [" ".join(lines[start : start + SENTENCES_A_PARAGRAPH]) for start in starts]
        if input_format == "text":
            return "".join(f"{text}\n\n" for text in texts)
        records = "".join(json.dumps({"text": text}) + "\n" for text in texts)
        return records.replace(json.dumps(_ROUND)[1:-1], _ROUND)


def tag_command(model: Path, *arguments: object) -> list[str]:
    return [sys.executable, "-m", "spacy", "fstag", "tag", str(model), *map(str, arguments)]


def peak_megabytes(process: int) -> int:
    status = Path(f"/proc/{process}/status").read_text()
    return round(int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6)


def memory(model: Path, text: EndlessText, tokens: int, formats: list[str]) -> None:
    """Peak resident memory so far, while the text goes through a pipe. Needs Linux."""
    marks = [tokens * share // 100 for share in (1, 10, 25, 50, 75, 100)]
    rows = []
    for input_format in formats:
        command = tag_command(model, "--input-format", input_format)
        peaks, sent, rounds = [], 0, text.rounds(input_format)
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as process:
            for mark in marks:
                while sent < mark:
                    process.stdin.write(next(rounds))
                    sent += text.tokens
                peaks.append(peak_megabytes(process.pid))
        if process.returncode:
            raise SystemExit("tagging failed")
        rows.append([input_format, *peaks])
    print_table(["input", *(f"{mark / 1e6:g} M" for mark in marks)], rows, "Peak memory, MB")


def speed(model: Path, text: EndlessText, folder: Path, rounds: int = 6) -> None:
    """Tokens for each second of CPU time, less that of the same command on an empty file."""
    source, empty, log = folder / "source.jsonl", folder / "empty.jsonl", folder / "log"
    empty.touch()

    def rate(size: int, before: list[object], after: list[object]) -> int:
        seconds = [run_spacy(*before, path, *after, log=log)[0] for path in (source, empty)]
        return int(round(size * text.tokens / (seconds[0] - seconds[1]), -4))

    rows = []
    for input_format, output_format in [
        ("conllu", "conllu"),
        ("tokens", "vertical"),
        ("text", "conllu"),
        ("jsonl", "jsonl"),
        ("jsonl", "spacy"),
    ]:
        source.write_bytes(b"".join(islice(text.rounds(input_format), rounds)))
        flags = ["--input-format", input_format, "--output-format", output_format]
        found = rate(rounds, ["fstag", "tag", model], [*flags, "-o", folder / "tagged"])
        rows.append([input_format, output_format, found])
    found = rate(rounds, ["apply", model], [folder / "applied.spacy", "--force"])
    rows.append(["jsonl, through `spacy apply`", "spacy", found])
    print_table(["input", "output", "tokens a second"], rows, "One core")


def workers(model: Path, text: EndlessText, folder: Path, shards: int = 8, rounds: int = 3) -> None:
    """Wall-clock time of whole commands, start-up included."""
    (folder / "shards").mkdir()
    pieces = text.rounds("text")
    for number in range(shards):
        (folder / "shards" / f"{number}.txt").write_bytes(b"".join(islice(pieces, rounds)))
    rows, outputs = [], set()
    for number, flags in enumerate(
        [["--jobs", 1], ["--jobs", 2], ["--jobs", 2, "--dask", "local"]]
    ):
        target = folder / f"tagged-{number}"
        start = time.perf_counter()
        command = tag_command(model, folder / "shards", "--output-dir", target, *flags)
        subprocess.run(command, check=True, stderr=subprocess.DEVNULL)
        rows.append([f"`{' '.join(map(str, flags))}`", time.perf_counter() - start])
        outputs.add(tuple(hash(path.read_bytes()) for path in sorted(target.glob("*.conllu"))))
    title = f"{shards * rounds * text.tokens:,} tokens in {shards} files"
    print_table(["workers", "seconds"], rows, f"{title}; same outputs: {len(outputs) == 1}")


def main() -> None:
    parser = argument_parser(__doc__, languages=False)
    parser.add_argument("part", choices=["memory", "speed", "workers"])
    parser.add_argument("--config", default="pipeline")
    parser.add_argument("--tokens", type=int, default=100_000_000, help="for `memory`")
    parser.add_argument("--inputs", nargs="+", default=["text"], help="for `memory`")
    options = parser.parse_args()
    treebank = Treebank(options.data, "en")
    with tempfile.TemporaryDirectory() as folder:
        model = train_config(options.config, treebank, reuse=options.reuse).path
        text = EndlessText(treebank)
        if options.part == "memory":
            memory(model, text, options.tokens, options.inputs)
        else:
            (speed if options.part == "speed" else workers)(model, text, Path(folder))


if __name__ == "__main__":
    main()
