"""A document's identity, which it keeps in every output."""

from dataclasses import dataclass, field

# In the `user_data` of a Doc that `tag` has written.
DOCUMENT_KEY = "fstag_document"


@dataclass(eq=False, slots=True)
class Document:
    id: str
    metadata: dict[str, str] = field(default_factory=dict)
    file: str = ""  # the name of its file in the corpus, or "" for standard input
    has_markup: bool = False  # whether its paragraphs are elements of its own
