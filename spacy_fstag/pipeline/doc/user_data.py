"""Entries of `doc.user_data` that are made only when something looks at it."""

import sys
from collections.abc import Callable, Iterable
from typing import Any

from spacy.tokens import Doc
from spacy.vocab import Vocab

Entries = Callable[[], Iterable[tuple[Any, Any]]]

# All that can see or change what a dict holds. With `__iter__` among them, `dict(data)` and
# `{**data}` go through them too.
_METHODS = (
    *("__contains__", "__delitem__", "__eq__", "__getitem__", "__ior__", "__iter__", "__len__"),
    *("__ne__", "__or__", "__repr__", "__reversed__", "__ror__", "__setitem__"),
    *("clear", "copy", "get", "items", "keys", "pop", "popitem", "setdefault", "update", "values"),
)


def add_later(doc: Doc, entries: Entries) -> None:
    """To spaCy and to users, this is `doc.user_data.update(entries())`."""
    # A dict that someone else holds, or of a class of theirs, must stay in its place.
    if type(doc.user_data) is not dict or _holders(doc) > _SOLE_HOLDER:
        doc.user_data.update(entries())
    else:
        data = _PendingData(doc.user_data)
        data.entries, doc.user_data = entries, data


def _holders(doc: Any) -> int:
    return sys.getrefcount(doc.user_data)


class _UserData(dict[Any, Any]):
    """It is copied and pickled as a plain dict."""

    __slots__ = ("entries",)
    entries: Entries

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return dict, (), None, None, iter(self.items())


class _PendingData(_UserData):
    """On first use it gains its entries and becomes a `_UserData`, which is as fast as a dict."""

    __slots__ = ()


def _settle(data: Any) -> Any:
    if type(data) is _PendingData:
        dict.update(data, data.entries())
        data.__class__, data.entries = _UserData, tuple  # type: ignore[assignment]
    return data


def _settling(name: str) -> Callable[..., Any]:
    def method(data: _UserData, *arguments: Any, **named: Any) -> Any:
        # A dict compares itself with another by what that one holds now.
        return getattr(_settle(data), name)(*map(_settle, arguments), **named)

    return method


for _name in _METHODS:
    setattr(_PendingData, _name, _settling(_name))

_SOLE_HOLDER = _holders(Doc(Vocab()))
