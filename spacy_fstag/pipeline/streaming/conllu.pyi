from collections.abc import Mapping

from ...formats.corpus.batch import Batch

class ConlluWriter:
    def __init__(self, in_order: Mapping[str, str]) -> None: ...
    def write(
        self, batch: Batch, columns: list[list[str] | None], headings: dict[int, str]
    ) -> bytes: ...
