"""Parses the part of CG-3's language that disambiguates, and names whatever else it meets."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ...errors import FormatError
from ...formats.cg.problems import Malformed, Remark, Unsupported, Unusable
from ...formats.cg.scanner import RULE_KEYWORD, Scanner
from ...formats.text import StrPath, display_name, read_lines
from .context_parser import ContextParser, read_subreading
from .grammar import AFTER_SECTIONS, BEFORE_SECTIONS, NULL_SECTION, Context, Grammar, Modifier, Rule
from .set_parser import SetParser
from .sets import SetKind
from .symbols import SymbolTable

MAX_GRAMMAR_LENGTH = 5_000_000
MAX_INCLUDES = 100
MAX_RULES = 20_000
MAX_COST = 1000

_RULES = ("SELECT", "REMOVE", "IFF")
_HEADINGS = {
    "SECTION": None,
    "CONSTRAINTS": None,
    "BEFORE-SECTIONS": BEFORE_SECTIONS,
    "MAPPINGS": BEFORE_SECTIONS,
    "CORRECTIONS": BEFORE_SECTIONS,
    "AFTER-SECTIONS": AFTER_SECTIONS,
    "NULL-SECTION": NULL_SECTION,
}
_OTHER_STATEMENTS = ("OLIST", "TEXT-DELIMITERS", "CMDARGS", "CMDARGS-OVERRIDE")
# These matter only to the rules that we do not run.
_IDLE_STATEMENTS = ("ANCHOR", "PREFERRED-TARGETS", "REOPEN-MAPPINGS", "STATIC-SETS")
_IDLE_OPTION = re.compile("no-inline-.*|strict-.*|addcohort-attach|safe-setparent", re.IGNORECASE)
_DEFAULT_FLAGS = ("KEEPORDER", "SAFE", "IMMEDIATE", "ITERATE")
_FLAG = re.compile(
    "|".join(_DEFAULT_FLAGS) + r"|NOITERATE|REPEAT|REMEMBERX|RESETX|VARYORDER|LOOKDELETED|ENCL_ANY"
    r"|NEAREST|ALLOWLOOP|ALLOWCROSS|NOCHILD|OUTPUT|REVERSE|BEFORE|AFTER|SUB:.*"
)
_OTHER_FLAG = re.compile(
    "(LOOK)?(DELAYED|IGNORED)|UNSAFE|ENCL_(INNER|OUTER|FINAL)|WITHCHILD|UNMAPLAST|CAPTURE_UNIF"
    "|NOMAPPED|NOPARENT"
)


def read_grammar(path: StrPath | None, *, skip_unsupported: bool = False) -> Grammar:
    """Without a path, the grammar is empty."""
    if path is None:
        return Grammar("", "")
    grammar = parse_grammar(_read(path), display_name(path), skip_unsupported=skip_unsupported)
    if not grammar.rules and not grammar.skipped:
        cause = "the file has no SELECT or REMOVE rules"
        if not skip_unsupported:
            raise FormatError(grammar.path, None, cause)
        grammar.doubts.append(Remark(grammar.path, 1, cause, cause))
    return grammar


def parse_grammar(
    source: str,
    path: str,
    *,
    skip_unsupported: bool = False,
    included: Sequence[str] | None = None,
    python_patterns: bool = False,
) -> Grammar:
    """With `included`, those texts stand for the files that it includes, and none is opened."""
    _check_length(len(source), path)
    stored = None if included is None else iter(included)
    grammar = Grammar(path, source, symbols=SymbolTable(python_patterns))
    return _Parser(grammar, skip_unsupported, stored).parse()


def _read(path: StrPath) -> str:
    if os.path.isfile(path) and os.access(path, os.R_OK):
        with open(path, "rb") as file:
            if file.read(4) == b"CG3B":
                raise FormatError(
                    path, None, "a compiled grammar; give its source, the .rlx or .cg3"
                )
    lines, length = [], 0
    for _, line in read_lines(path):
        lines.append(line)
        length += len(line) + 1
        _check_length(length, display_name(path))
    return "\n".join(lines)


def _check_length(length: int, path: str) -> None:
    if length >= MAX_GRAMMAR_LENGTH:
        raise FormatError(path, None, f"a grammar has under {MAX_GRAMMAR_LENGTH:,} characters")


class _Parser:
    def __init__(
        self, grammar: Grammar, skip_unsupported: bool, stored: Iterator[str] | None
    ) -> None:
        self.grammar, self.skip_unsupported, self.stored = grammar, skip_unsupported, stored
        self.scanner = Scanner(grammar.path, grammar.source)
        self.sets = SetParser(self.scanner, grammar)
        self.contexts = ContextParser(self.scanner, grammar, self.sets)
        self.section, self.sections = BEFORE_SECTIONS, 0
        self.section_flags: list[str] = []
        self.is_static = False  # inside INCLUDE STATIC, which takes no rules
        self.open_files = [os.path.abspath(grammar.path)]
        self.subject = ""  # the set or rule that is being read
        self.readers: dict[str, Callable[[str], None]] = {
            **dict.fromkeys(_HEADINGS, self.heading),
            **dict.fromkeys(("LIST", "SET"), self.definition),
            **dict.fromkeys(("DELIMITERS", "SOFT-DELIMITERS"), self.delimiters),
            **dict.fromkeys(("SUBREADINGS", "MAPPING-PREFIX"), self.setting),
            **dict.fromkeys(("OPTIONS", "STRICT-TAGS", "LIST-TAGS", "UNDEF-SETS"), self.names),
            **dict.fromkeys(_IDLE_STATEMENTS, lambda _: self.skip(is_rule=False)),
            "SETS": lambda _: None,
            "TEMPLATE": self.template,
            "INCLUDE": self.include,
            "PARENTHESES": self.parentheses,
        }

    def parse(self) -> Grammar:
        try:
            self.statements()
        except Malformed as problem:
            subject = f"{self.subject}: " if self.subject else ""
            place = self.scanner.path, self.scanner.last_line
            raise FormatError(*place, f"{subject}{problem}") from None
        # A template may be defined below the rule that uses it.
        written, self.grammar.rules = self.grammar.rules, []
        for rule in written:
            extra = Modifier.SEES_REMOVED if "LOOKDELETED" in rule.flags else Modifier.NONE
            try:
                contexts = self.contexts.expanded(rule.contexts, extra)
                self.grammar.rules.append(replace(rule, contexts=contexts))
            except (Malformed, Unsupported) as problem:
                if not (self.skip_unsupported and isinstance(problem, Unusable | Unsupported)):
                    raise rule.error(_refusal(problem)) from None
                self.grammar.skipped.append(_skipping(problem, rule.path, rule.line))
        return self.grammar

    def statements(self) -> None:
        scanner = self.scanner
        while scanner.char and not scanner.accept("END"):
            self.subject = ""
            if not scanner.accept(";"):
                self.statement_or_skip()

    def statement_or_skip(self) -> None:
        scanner = self.scanner
        word_form = self.word_form()
        line, start = scanner.line, scanner.position
        if not scanner.char or scanner.char == ";":
            return
        written = scanner.word("a statement")
        keyword, _, name = written.partition(":")
        keyword = keyword.upper()
        is_rule = RULE_KEYWORD.fullmatch(keyword) is not None
        if is_rule and self.is_static:
            return self.skip(is_rule)
        try:
            if keyword in _RULES:
                self.subject = f"{keyword}:{name}" if name else keyword
                rule = self.rule(keyword, name, word_form)
                words = scanner.text[start : scanner.end].split()
                text = " ".join([word_form, *words] if word_form else words)
                self.grammar.rules.append(replace(rule, line=line, text=text))
            elif is_rule or keyword in _OTHER_STATEMENTS:
                raise Unsupported(keyword)
            elif keyword in self.readers:
                self.readers[keyword](keyword)
            else:
                raise Malformed(f"{written[:40]} starts no statement; a comment starts with #")
        except (Unsupported, Unusable) as problem:
            if not self.skip_unsupported:
                raise Malformed(_refusal(problem)) from None
            self.grammar.skipped.append(_skipping(problem, scanner.path, line))
            if keyword in ("LIST", "SET"):
                self.sets.skipped_names.add(self.subject)
            scanner.move_to(start + len(written))
            self.skip(is_rule)

    def skip(self, is_rule: bool) -> None:
        self.scanner.skip_statement(self.is_keyword, is_rule)

    def is_keyword(self, word: str) -> bool:
        keyword = word.partition(":")[0].upper()
        is_known = keyword in (*self.readers, *_OTHER_STATEMENTS, "END")
        return bool(is_known or RULE_KEYWORD.fullmatch(keyword)) and not self.sets.is_defined(word)

    def word_form(self) -> str | None:
        """The first of those that stand before a rule on its line."""
        scanner, kept = self.scanner, None
        while scanner.char == '"':
            written = scanner.tag(in_brackets=False)
            if kept is None and scanner.line == scanner.last_line:
                kept = written
                continue
            kind = "a rule takes one word form, on the line of its keyword"
            self.grammar.doubts.append(scanner.remark(f"{written[:40]} is ignored: {kind}", kind))
            kept = kept if scanner.line == scanner.last_line else None
        return kept

    def definition(self, keyword: str) -> None:
        scanner = self.scanner
        self.subject = scanner.tag(in_brackets=False) if scanner.peek() else scanner.word("a name")
        if keyword == "LIST" and scanner.accept("+="):
            self.sets.extend(self.subject)
        else:
            scanner.expect("=")
            if keyword == "LIST":
                self.define_list(self.subject)
            else:
                self.sets.define_expression(self.subject)
        scanner.expect(";")

    def template(self, _: str) -> None:
        self.subject = self.scanner.word("the name of a template")
        if self.contexts.templates.setdefault(self.subject, None) is not None:
            raise Malformed("the template is already defined")
        self.scanner.expect("=")
        self.contexts.templates[self.subject] = self.contexts.context()
        self.scanner.expect(";")

    def heading(self, keyword: str) -> None:
        scanner, section = self.scanner, _HEADINGS[keyword]
        if not self.is_static:
            self.sections += section is None
            self.section = self.sections if section is None else section
        self.section_flags = []
        if scanner.peek() and scanner.line == scanner.last_line:
            if scanner.char != ":":
                scanner.word("the name of the section")
            if scanner.accept(":"):
                self.section_flags = self.flags()
            scanner.expect(";")

    def delimiters(self, keyword: str) -> None:
        self.scanner.expect("=")
        self.define_list(f"_S_{keyword.replace('-', '_')}_")

    def define_list(self, name: str) -> None:
        number = self.sets.tag_list()
        self.sets.define(name, number)
        if name in ("_S_DELIMITERS_", "_S_SOFT_DELIMITERS_"):
            setattr(self.grammar, name[3:-1].lower(), number)

    def setting(self, keyword: str) -> None:
        self.scanner.expect("=")
        if keyword == "MAPPING-PREFIX":
            self.grammar.mapping_prefix = self.scanner.word("a character")[0]
        else:
            direction = self.scanner.word("LTR or RTL").upper()
            if direction not in ("LTR", "RTL"):
                raise Malformed("SUBREADINGS is LTR or RTL")
            self.grammar.first_subreading_leads = direction == "LTR"
        self.scanner.expect(";")

    def names(self, keyword: str) -> None:
        self.scanner.expect("=" if keyword == "UNDEF-SETS" else "+=")
        while not self.scanner.accept(";"):
            name = self.scanner.tag(in_brackets=False)
            if keyword == "UNDEF-SETS":
                self.sets.forget(name)
            elif keyword != "OPTIONS":
                self.sets.listed_tags.add(name)
                if keyword == "STRICT-TAGS":
                    self.sets.strict_tags.add(name)
            elif not _IDLE_OPTION.fullmatch(name):
                raise Unsupported("the option", name)

    def parentheses(self, _: str) -> None:
        scanner = self.scanner
        scanner.expect("=")
        while not scanner.accept(";"):
            scanner.expect("(")
            left, right = (self.sets.listing([(scanner.tag(in_brackets=True),)]) for _ in "()")
            scanner.expect(")")
            self.grammar.parentheses.append((left, right))

    def include(self, _: str) -> None:
        scanner, grammar, was_static = self.scanner, self.grammar, self.is_static
        self.is_static |= scanner.accept("STATIC")
        name = scanner.tag(in_brackets=False)
        scanner.expect(";")
        path = str(Path(scanner.path).parent / os.path.expanduser(os.path.expandvars(name)))
        if len(grammar.included) == MAX_INCLUDES:
            raise Malformed(f"a grammar includes at most {MAX_INCLUDES} files")
        if self.stored is not None:
            text = next(self.stored, None)
        elif os.path.abspath(path) in self.open_files:
            raise Malformed(f"{name} includes itself")
        else:
            text = _read(path) if os.path.isfile(path) else None
        if text is None:
            raise Malformed(f"INCLUDE finds no file {path}")
        grammar.included.append(text)
        _check_length(len(grammar.source) + sum(map(len, grammar.included)), grammar.path)
        self.open_files.append(os.path.abspath(path))
        with scanner.reading(path, text):
            self.statements()
        self.open_files.pop()
        self.is_static = was_static

    def flags(self) -> list[str]:
        """In any letter case. A set that is called `Before` stays a set."""
        scanner, flags = self.scanner, list[str]()
        while True:
            written, flag = scanner.peek(), scanner.peek().upper()
            is_flag = _FLAG.fullmatch(flag) or _OTHER_FLAG.fullmatch(flag)
            if not is_flag or (self.sets.is_defined(written) and flag not in _DEFAULT_FLAGS):
                return flags
            flags.append(scanner.word("a flag").upper())

    def rule(self, keyword: str, name: str, word_form: str | None) -> Rule:
        scanner, grammar = self.scanner, self.grammar
        if len(grammar.rules) == MAX_RULES:
            raise Malformed(f"a grammar has at most {MAX_RULES:,} rules")
        name, cost, learns = _read_name(name)
        flags, subreading = self.section_flags + self.flags(), 0
        for flag in flags:
            if _OTHER_FLAG.fullmatch(flag) and (flag, keyword) != ("UNSAFE", "SELECT"):
                raise Unsupported(f"the rule flag {flag}")
            subreading = read_subreading(flag.split(":")[1]) if ":" in flag else subreading
        scanner.accept("TARGET")
        target = self.sets.expression()
        kinds = (grammar.sets.nodes[each].kind for each in grammar.sets.variables[target])
        if any(kind >= SetKind.AT_TARGET for kind in kinds):
            raise Unsupported("_TARGET_ or _MARK_ in a target")
        scanner.accept("IF")
        contexts = []
        if word_form is not None:
            word = self.word_set(word_form)
            if keyword == "IFF":
                target = grammar.sets.combine(SetKind.BOTH, [word, target])
            else:
                contexts.append(Context(wanted=word))
        while scanner.char == "(":
            contexts.append(self.contexts.bracketed())
        if not scanner.ends_rule(self.is_keyword):
            raise scanner.expected("a context in brackets or ;")
        return Rule(
            *(scanner.path, 0, name, "", keyword, target, tuple(contexts), self.section),
            *(cost, learns, subreading, frozenset(flags), len(self.open_files) > 1),
        )

    def word_set(self, written: str) -> int:
        if written.startswith('"<') or written.endswith(("r", "ri")):
            return self.sets.listing([(written,)])
        kind = 'before a rule stands a "<word>"'
        self.grammar.doubts.append(self.scanner.remark(f"{written[:40]} never fits: {kind}", kind))
        return self.sets.listing([])


def _refusal(problem: Exception) -> str:
    if isinstance(problem, Unsupported):
        return f"{problem} is not supported; remove it, or ask to skip unsupported statements"
    return str(problem)


def _skipping(problem: Exception, path: str, line: int) -> Remark:
    if isinstance(problem, Unsupported):
        return Remark(path, line, f"{problem} is not supported", problem.feature)
    return Remark(path, line, f"{problem}, so the statement is skipped", "a faulty statement")


def _read_name(written: str) -> tuple[str, float | None, bool]:
    """CG-3 has no costs, but lets a name hold anything: `agree,cost=2.5` or `cost=learn`."""
    priced = re.fullmatch(r"(?:(.*?)[,:])?cost=(.*)", written, re.IGNORECASE)
    if priced is None:
        if re.search(r"(cost|weight)[=:]", written, re.IGNORECASE):
            raise Unusable("write a cost as NAME,cost=2.5 or NAME,cost=learn")
        return written, None, False
    name, value = priced[1] or "", priced[2].lower()
    if value == "learn":
        return name, None, True
    if not re.fullmatch(r"\d+\.?\d*|\.\d+", value) or float(value) > MAX_COST:
        raise Unusable(f"a cost is `learn` or a number like 2.5, from 0 to {MAX_COST}")
    return name, float(value), False
