"""How much of real grammars runs, and whether the result is that of `vislcg3`.

Each grammar prunes a random stream of its own words and tags. `--real GRAMMAR ANALYSER TEXT` adds
running text through an Apertium analyser. What we skip is taken out of the grammar for `vislcg3`.
"""

import re
from pathlib import Path
from random import Random

from common import CACHE, argument_parser, print_table
from rules_streams import run

from spacy_fstag.formats.cg.cohort import Cohort
from spacy_fstag.formats.cg.vislcg import CG_STREAM
from spacy_fstag.formats.text import read_lines
from spacy_fstag.rules.pruning.stream import StreamPass
from spacy_fstag.rules.syntax.grammar import Grammar
from spacy_fstag.rules.syntax.parser import read_grammar
from spacy_fstag.rules.syntax.sets import SetKind

WORDS = 10_000


def random_stream(grammar: Grammar) -> str:
    random, sets, symbols = Random(0), grammar.sets, grammar.symbols
    usable = {
        number: each.text
        for number, each in enumerate(symbols.symbols)
        if symbols.is_plain(number) and re.fullmatch(r'"[^"\\]+"|\w\S*|<\w\S*>', each.text)
    }
    groups = []
    for number in (each for rule in grammar.rules for each in rule.sets):
        listed = [e for each in sorted(sets.reachable([number])) for e in sets.nodes[each].elements]
        groups += [
            [usable[s] for s in e if s in usable] for e in random.choices(listed or [()], k=2)
        ]
    quoted = [text for group in groups for text in group if text[0] == '"']
    words = [text for text in quoted if re.fullmatch('"<.*>"', text)] or ['"<w>"']
    lemmas = [text for text in quoted if text[1] != "<"] or ['"w"']
    variables = (number for number, node in enumerate(sets.nodes) if node.kind == SetKind.SAME_TAG)
    features = [{usable.get(symbol) for symbol in sets.symbols([each])} for each in variables]

    def reading(depth: int) -> str:
        tags: list[str] = []
        for tag in (tag for group in random.choices(groups, k=4) for tag in group):
            # As in a real reading, a feature that unifies has one value.
            is_taken = any(tag in values and values.intersection(tags) for values in features)
            tags += [tag] * (tag[0] != '"' and tag not in tags and not is_taken)
        below = reading(depth + 1) if random.random() < 0.1 else ""
        return "\t" * depth + " ".join([random.choice(lemmas), *tags]) + "\n" + below

    lines = []
    for _ in range(WORDS):
        lines.append(('"<.>"' if random.random() < 0.08 else random.choice(words)) + "\n")
        lines += (reading(1) for _ in range(random.choice([1, 1, 2, 3, 5])))
    return "".join(lines)


def real_stream(grammar: Grammar, analyser: Path, text: Path) -> str:
    lines = [line for _, line in read_lines(text)]
    sentences = [line[9:] for line in lines if line.startswith("# text = ")] or lines
    # vislcg3 takes a quotation mark that stands alone on a line for a reading.
    plain = run("\n".join(sentences).replace('"', " "), "apertium-destxt")
    direction = "-l" if grammar.first_subreading_leads else "-r"
    return run(run(plain, "lt-proc", "-w", analyser), "cg-conv", "-a", direction)


def without_skipped(grammar: Grammar) -> Path:
    lines = grammar.source.split("\n")
    for remark in grammar.skipped:
        for number in range(remark.line - 1, len(lines)):
            code, lines[number] = re.sub(r'"[^" ]*"|#.*', "", lines[number]), ""
            if ";" in code:
                break
    CACHE.mkdir(exist_ok=True)
    (CACHE / "grammar.cg3").write_text("\n".join(lines) + "\n", "utf-8")
    return CACHE / "grammar.cg3"


def readings_in(stream: str) -> list[set[str]]:
    items = CG_STREAM.read(enumerate(stream.splitlines(keepends=True)), "stream")
    cohorts = (item for item in items if isinstance(item, Cohort))
    return [{str(CG_STREAM.subreadings(x, False)) for x in each.readings} for each in cohorts]


def compare(path: Path, analyser: Path | None = None, text: Path | None = None) -> list[object]:
    grammar = read_grammar(path, skip_unsupported=True)
    stream = real_stream(grammar, analyser, text) if analyser and text else random_stream(grammar)
    items = CG_STREAM.read(enumerate(stream.splitlines(keepends=True)), "stream")
    ours = readings_in("".join(StreamPass(grammar, CG_STREAM, "stream").run(items)))
    theirs = readings_in(run(stream, "vislcg3", "-g", without_skipped(grammar)))
    changed, differ = (sum(map(set.__ne__, theirs, x)) for x in (readings_in(stream), ours))
    counts = len(grammar.rules), len(grammar.skipped)
    return [path.name, *counts, "text" if text else "random", len(theirs), changed, differ]


def main() -> None:
    parser = argument_parser(__doc__, languages=False)
    parser.add_argument("--real", nargs=3, type=Path, action="append", default=[])
    options = parser.parse_args()
    rows = [compare(path) for path in sorted((options.data / "grammars").iterdir())]
    rows += [compare(*paths) for paths in options.real]
    header = "grammar", "rules run", "skipped", "stream", "words", "pruned", "unlike vislcg3"
    print_table(header, rows)


if __name__ == "__main__":
    main()
