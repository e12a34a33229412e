"""Keeping a cell text in a spreadsheet, by an apostrophe before it, and taking that off again."""

import re

_FORMULA = r"=.|[-+@](?![0-9]+(?:\.[0-9]+)?$).*[\w(]"
# What a spreadsheet may turn into a number, a date or a truth value, and so write otherwise.
_VALUE = r"(?![1-9][0-9]{0,8}$|0$).*[0-9]|(?i:true|false|vrai|faux|wahr|falsch)$"
# A cell's own apostrophes do not count, so that an added one is told from them.
_IS_FORMULA = re.compile(rf"'*(?:{_FORMULA})").match
_MAY_CHANGE = re.compile(rf"'*(?!')(?:{_FORMULA}|{_VALUE})").match


def guarded(cell: str, all_values: bool = False) -> str:
    """A formula gets the apostrophe and, with `all_values`, a word such as 1/2 or 007 too."""
    return f"'{cell}" if (_MAY_CHANGE if all_values else _IS_FORMULA)(cell) else cell


def unguarded(cell: str, all_values: bool = False) -> str:
    return cell[1:] if cell[:1] == "'" and guarded(cell[1:], all_values) == cell else cell


def table_cell(separator: str, value: str) -> str:
    """As in RFC 4180, on one line. In many countries, a spreadsheet also cuts at semicolons."""
    if not value.isprintable():
        value = re.sub(r"[\x00-\x1f\x7f\x85\u2028\u2029]", " ", value)
    needs_quotes = '"' in value or separator in value or ";" in value
    return '"{}"'.format(value.replace('"', '""')) if needs_quotes else value
