"""The four ways in which flags are written, and their aliases."""

import re

MAX_FLAGS = 65_000
STYLES = ("char", "long", "num", "utf-8")

FlagSet = tuple[int, ...]

_NUMBER = re.compile(rb"\s*(\d{1,9})")


def leading_number(text: bytes) -> int | None:
    return int(match[1]) if (match := _NUMBER.match(text)) else None


class FlagNames:
    """Numbers flags from 0 as they are met."""

    def __init__(self, style: str) -> None:
        self.style = style
        self.numbers: dict[str, int] = {}
        self.aliases: list[FlagSet] = []
        self._sets: dict[bytes, FlagSet] = {b"": ()}

    def number(self, name: str) -> int:
        if name not in self.numbers and len(self.numbers) == MAX_FLAGS:
            raise ValueError(f"there are more than {MAX_FLAGS:,} flags")
        return self.numbers.setdefault(name, len(self.numbers))

    def in_order(self, text: bytes) -> list[int]:
        return list(map(self.number, self._names(text)))

    def one(self, text: bytes) -> int:
        if not (names := self._names(text)):
            raise ValueError(f"{text.decode('latin-1')!r} is no flag under FLAG {self.style}")
        return self.number(names[0])

    def after_slash(self, text: bytes) -> FlagSet:
        """The flags of a stem or an affix, which are the number of an AF line if there are any."""
        if text not in self._sets:
            if self.aliases:
                number = leading_number(text) or 0
                if not 0 < number <= len(self.aliases):
                    name, count = text[:20].decode("latin-1"), len(self.aliases)
                    raise ValueError(f"the flags {name!r} are none of the {count:,} AF aliases")
                self._sets[text] = self.aliases[number - 1]
            else:
                self._sets[text] = tuple(sorted(set(self.in_order(text))))
        return self._sets[text]

    def _names(self, text: bytes) -> list[str]:
        if self.style == "num":
            names = (int(n) if n.isdigit() else leading_number(n) for n in text.split(b","))
            return [str(name) for name in names if name is not None]
        if self.style == "utf-8":
            return list(text.decode("utf-8", "replace"))
        letters = text.decode("latin-1")
        if self.style == "long":
            return [letters[i : i + 2] for i in range(0, len(letters) - 1, 2)]
        return list(letters)
