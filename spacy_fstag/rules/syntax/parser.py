"""Parses the part of CG-3's language that disambiguates, and names whatever else it meets."""

import re
from dataclasses import replace

from ...errors import FormatError
from ...formats.text import StrPath, display_name, read_lines
from .grammar import (
    AFTER_SECTIONS,
    BEFORE_SECTIONS,
    NO_SET,
    NULL_SECTION,
    Context,
    Grammar,
    Rule,
    Scan,
)
from .problems import Malformed, Unsupported
from .scanner import Scanner
from .set_parser import SetParser

MAX_GRAMMAR_LENGTH = 5_000_000
MAX_RULES = 20_000
MAX_TESTS = 32
MAX_OFFSET = 500
MAX_UNIFYING_DEEP_SCANS = 2
MAX_COST = 1000

_HEADINGS = {
    "BEFORE-SECTIONS": BEFORE_SECTIONS,
    "MAPPINGS": BEFORE_SECTIONS,
    "CORRECTIONS": BEFORE_SECTIONS,
    "AFTER-SECTIONS": AFTER_SECTIONS,
    "NULL-SECTION": NULL_SECTION,
}
_OTHER_RULES = (
    "ADD|MAP|UNMAP|REPLACE|SUBSTITUTE|APPEND|COPY|IFF|DELIMIT|MATCH|MOVE|SWITCH|JUMP|EXECUTE|WITH"
    "|(ADD|REM|SET)RELATIONS?|(ADD|REM|SPLIT|COPY)COHORT|MERGECOHORTS|(SET|REM)VARIABLE|RESTORE"
    "|(SET|REM|SWITCH)PARENT|SETCHILD|(UN)?PROTECT|EXTERNAL"
)
_OTHER_STATEMENTS = re.compile(
    f"{_OTHER_RULES}|TEMPLATE|INCLUDE|ANCHOR|OPTIONS|OLIST|PARENTHESES|PREFERRED-TARGETS"
    "|REOPEN-MAPPINGS|(STATIC|UNDEF)-SETS|(STRICT|LIST)-TAGS|TEXT-DELIMITERS|CMDARGS(-OVERRIDE)?"
)
_KEYWORDS = re.compile(
    "|".join([_OTHER_STATEMENTS.pattern, *_HEADINGS, "SELECT|REMOVE|LIST|SET|SECTION|END"])
)
_OTHER_FLAGS = re.compile(
    "NEAREST|ALLOW(LOOP|CROSS)|DELAYED|IGNORED|LOOK(DELETED|DELAYED|IGNORED)|UNSAFE|REMEMBERX"
    "|RESETX|VARYORDER|ENCL_(INNER|OUTER|FINAL|ANY)|(WITH|NO)CHILD|NOITERATE|UNMAPLAST|REVERSE"
    "|SUB:.*|OUTPUT|CAPTURE_UNIF|REPEAT|NOMAPPED|NOPARENT"
)
_DEFAULT_FLAGS = ("KEEPORDER", "SAFE", "IMMEDIATE", "ITERATE")
_POSITION = re.compile(r"[*C-]*(\d*)[*C-]*")
_OTHER_POSITION = re.compile(r"[-*\dCcpsSN<>W@OoLRXxDdIAw?fTtBrljM/]+|.*[rT]:.+|\[.*")


def read_grammar(path: StrPath | None, *, skip_unsupported: bool = False) -> Grammar:
    """Without a path, the grammar is empty."""
    if path is None:
        return Grammar("", "")
    lines, length = [], 0
    for _, line in read_lines(path):
        lines.append(line)
        length += len(line) + 1
        if length > MAX_GRAMMAR_LENGTH:
            break
    grammar = parse_grammar("\n".join(lines), display_name(path), skip_unsupported=skip_unsupported)
    if not grammar.rules and not grammar.skipped:
        raise FormatError(grammar.path, None, "the file has no SELECT or REMOVE rules")
    return grammar


def parse_grammar(source: str, path: str, *, skip_unsupported: bool = False) -> Grammar:
    if len(source) >= MAX_GRAMMAR_LENGTH:
        raise FormatError(path, None, f"a grammar has under {MAX_GRAMMAR_LENGTH:,} characters")
    return _Parser(Grammar(path, source), skip_unsupported).parse()


class _Parser:
    def __init__(self, grammar: Grammar, skip_unsupported: bool) -> None:
        self.grammar, self.skip_unsupported = grammar, skip_unsupported
        self.scanner = Scanner(grammar.source)
        self.sets = SetParser(self.scanner, grammar)
        self.section, self.sections = BEFORE_SECTIONS, 0
        self.tests = 0
        self.subject = ""  # the set or rule that is being read

    def parse(self) -> Grammar:
        scanner = self.scanner
        try:
            while scanner.char and not scanner.accept("END"):
                self.subject = ""
                if not scanner.accept(";"):
                    self.statement_or_skip()
        except Malformed as problem:
            raise self.error(str(problem)) from None
        return self.grammar

    def error(self, cause: str) -> FormatError:
        subject = f"{self.subject}: " if self.subject else ""
        return FormatError(self.grammar.path, self.scanner.last_line, subject + cause)

    def statement_or_skip(self) -> None:
        start = self.scanner.position
        try:
            self.statement()
        except Unsupported as feature:
            if not self.skip_unsupported:
                advice = "remove it, or ask to skip unsupported statements"
                raise self.error(f"{feature} is not supported; {advice}") from None
            self.grammar.skipped.append((self.scanner.last_line, f"{feature} is not supported"))
            self.sets.skipped_names.add(self.subject)
            self.scanner.move_to(start)
            keyword = self.scanner.peek().partition(":")[0].upper()
            is_rule = re.fullmatch(f'{_OTHER_RULES}|SELECT|REMOVE|".*', keyword) is not None
            self.scanner.skip_statement(_KEYWORDS, is_rule)

    def statement(self) -> None:
        scanner, grammar = self.scanner, self.grammar
        start, line = scanner.position, scanner.line
        word_form = self.sets.element() if scanner.char == '"' else None
        written = scanner.word("a statement")
        keyword, _, name = written.partition(":")
        keyword = keyword.upper()
        if keyword in ("SELECT", "REMOVE"):
            self.subject = f"{keyword}:{name}" if name else keyword
            rule = self.rule(keyword == "SELECT", name, word_form)
            text = " ".join(scanner.since(start).split())
            grammar.rules.append(replace(rule, line=line, text=text))
        elif _OTHER_STATEMENTS.fullmatch(keyword):
            raise Unsupported(keyword)
        elif word_form is not None:
            raise Malformed(f"expected SELECT or REMOVE after a word form, but found {written}")
        elif keyword in ("LIST", "SET"):
            self.subject = scanner.word("the name of a set")
            if scanner.char == "+":
                raise Unsupported("+=")
            scanner.expect("=")
            number = self.sets.tag_list() if keyword == "LIST" else self.sets.expression()
            scanner.expect(";")
            self.sets.define(self.subject, number)
        elif keyword in ("SECTION", "CONSTRAINTS", *_HEADINGS):
            self.heading(keyword)
        elif keyword in ("DELIMITERS", "SOFT-DELIMITERS", "SUBREADINGS", "MAPPING-PREFIX"):
            scanner.expect("=")
            self.setting(keyword)
            scanner.expect(";")
        elif keyword != "SETS":
            raise Malformed(f"{written[:40]} starts no statement; a comment starts with #")

    def heading(self, keyword: str) -> None:
        self.sections += keyword not in _HEADINGS
        self.section = _HEADINGS.get(keyword, self.sections)
        if self.scanner.peek() and self.scanner.line == self.scanner.last_line:
            self.scanner.word("the name of the section")
            self.scanner.expect(";")

    def setting(self, keyword: str) -> None:
        if keyword == "MAPPING-PREFIX":
            self.grammar.mapping_prefix = self.scanner.word("a character")[0]
        elif keyword == "SUBREADINGS":
            direction = self.scanner.word("LTR or RTL").upper()
            if direction not in ("LTR", "RTL"):
                raise Malformed("SUBREADINGS is LTR or RTL")
            self.grammar.first_subreading_leads = direction == "LTR"
        else:
            field = keyword.replace("-", "_")
            number = self.sets.tag_list()
            self.sets.define(f"_S_{field}_", number)
            setattr(self.grammar, field.lower(), number)

    def rule(self, selects: bool, name: str, word_form: tuple[int, ...] | None) -> Rule:
        scanner = self.scanner
        if len(self.grammar.rules) == MAX_RULES:
            raise Malformed(f"a grammar has at most {MAX_RULES:,} rules")
        name, cost, learns = _read_name(name)
        while any(scanner.accept(flag) for flag in _DEFAULT_FLAGS):
            pass
        if _OTHER_FLAGS.fullmatch(scanner.peek()):
            raise Unsupported(f"the rule flag {scanner.word('a flag')}")
        scanner.accept("TARGET")
        target = self.sets.expression()
        scanner.accept("IF")
        self.tests, contexts = 0, []
        if word_form is not None:
            contexts.append(Context(wanted=self.grammar.sets.listing([word_form])))
        while scanner.char == "(":
            contexts.append(self.bracketed_context())
            self.check_depth(contexts[-1])
        if not scanner.ends_rule(_KEYWORDS):
            raise scanner.expected("a context in brackets or ;")
        return Rule(0, name, "", selects, target, tuple(contexts), self.section, cost, learns)

    def check_depth(self, context: Context) -> None:
        """Each ** multiplies the work, and results that depend on bindings cannot be kept."""
        deep_scans = sum(test.scan == Scan.ALL for test in context.walk())
        if deep_scans > MAX_UNIFYING_DEEP_SCANS and self.grammar.unifies(context):
            raise Malformed(f"a context that unifies has at most {MAX_UNIFYING_DEEP_SCANS} **")

    def bracketed_context(self) -> Context:
        self.scanner.expect("(")
        context = self.context()
        self.scanner.expect(")")
        return context

    def context(self) -> Context:
        scanner = self.scanner
        self.tests += 1
        if self.tests > MAX_TESTS:
            raise Malformed(f"a rule has at most {MAX_TESTS} tests")
        negated = scanner.accept("NEGATE")
        if scanner.accept("ALL") or scanner.accept("NONE"):
            raise Unsupported("ALL or NONE")
        inverted = scanner.accept("NOT")
        if scanner.char != "(":
            context = replace(self.test(), negated=negated, inverted=inverted)
        elif inverted:
            raise Unsupported("NOT before a group of contexts (write NEGATE)")
        else:
            alternatives = [self.bracketed_context()]
            while scanner.accept("OR"):
                alternatives.append(self.bracketed_context())
            context = Context(negated=negated, alternatives=tuple(alternatives))
        # What vislcg3 binds in these places follows no rule that a writer could rely on.
        both_ways = context.scan and not context.offset
        if both_ways and (context.careful or inverted) and self.grammar.unifies(context):
            raise Unsupported("unification in a 0* scan with C or NOT")
        if not scanner.accept("LINK"):
            return context
        if context.alternatives and any(test.inverted for test in context.walk()):
            raise Unsupported("LINK after a group of contexts with NOT in it")
        if context.alternatives and self.grammar.unifies(context):
            raise Unsupported("LINK after a group of contexts that unifies")
        return _linked(context, self.context(), {})

    def test(self) -> Context:
        written = self.scanner.word("a position such as -1")
        position = _POSITION.fullmatch(written)
        if position is None and _OTHER_POSITION.fullmatch(written):
            raise Unsupported(f"the position {written}")
        if position is None or written.count("*") > 2 or not (position[1] or "*" in written):
            raise Malformed(f"expected a position such as -1, but found {written[:40]}")
        if len(position[1]) > 9 or int(position[1] or 0) > MAX_OFFSET:
            raise Malformed(f"an offset is at most {MAX_OFFSET}")
        offset = int(position[1] or 0) * (-1 if "-" in written else 1)
        scan = Scan.ALL if "**" in written else Scan.FIRST if "*" in written else Scan.NONE
        wanted = self.sets.expression()
        barriers = {"BARRIER": NO_SET, "CBARRIER": NO_SET}
        while barriers.get(keyword := self.scanner.peek().upper()) == NO_SET:
            self.scanner.accept(keyword)
            barriers[keyword] = self.sets.expression()
        test = Context(offset, scan, "C" in written, wanted=wanted)
        if scan == Scan.NONE:
            return test  # as in CG-3, a barrier means nothing without a scan
        return replace(test, barrier=barriers["BARRIER"], careful_barrier=barriers["CBARRIER"])


def _linked(context: Context, link: Context, done: dict[Context, Context]) -> Context:
    """`context` with `link` at the end of each of its chains."""
    if context not in done:
        followers = tuple(_linked(follower, link, done) for follower in context.followers)
        if context.alternatives:
            done[context] = replace(context, alternatives=followers)
        else:
            done[context] = replace(context, link=followers[0] if followers else link)
    return done[context]


def _read_name(written: str) -> tuple[str, float | None, bool]:
    """CG-3 has no costs, but lets a name hold anything: `agree,cost=2.5` or `cost=learn`."""
    priced = re.fullmatch(r"(?:(.*?)[,:])?cost=(.*)", written, re.IGNORECASE)
    if priced is None:
        if re.search(r"(cost|weight)[=:]", written, re.IGNORECASE):
            raise Malformed("write a cost as NAME,cost=2.5 or NAME,cost=learn")
        return written, None, False
    name, value = priced[1] or "", priced[2].lower()
    if value == "learn":
        return name, None, True
    if not re.fullmatch(r"\d+\.?\d*|\.\d+", value) or float(value) > MAX_COST:
        raise Malformed(f"a cost is `learn` or a number like 2.5, from 0 to {MAX_COST}")
    return name, float(value), False
