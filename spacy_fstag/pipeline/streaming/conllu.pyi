from ...formats.corpus.batch import Batch

def new_conllu(
    batch: Batch, columns: list[list[str] | None], headings: dict[int, str], first_number: int
) -> bytes: ...
