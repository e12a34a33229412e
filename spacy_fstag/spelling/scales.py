"""How much each source of evidence counts towards a suggestion's cost."""

from typing import NamedTuple

from ..core.validation import Bundle, get_number, require

MAX_SCALE = 20.0
_MARGINS = ("name_margin", "real_word_margin", "join_margin")


class EvidenceScales(NamedTuple):
    """Factors of costs in nats. The defaults are where tuning starts. Files store the names."""

    edit: float = 1.0
    distance: float = 1.0  # for each edit, whatever its cost
    frequency: float = 1.0
    unlisted: float = 0.0  # for a word that only the analyser has
    compound: float = 0.2  # of log(corpus size + 1), for each join of such a word
    weight: float = 0.3  # of the analyser's own weight for such a word
    words: float = 0.7
    tags: float = 0.6


_FREQUENCY = ("edit", "distance", "frequency", "unlisted", "compound", "weight")

# The scales that each ranking uses.
RANKINGS = {
    "edits": ("edit", "distance"),
    "frequency": _FREQUENCY,
    "words": (*_FREQUENCY, "words"),
    "tags": (*_FREQUENCY, "tags"),
    "all": EvidenceScales._fields,
}
CONTEXT_RANKINGS = ("words", "tags", "all")


class Tuning(NamedTuple):
    """What training found for one ranking."""

    scales: EvidenceScales
    # By how many nats a correction must win to replace a word that may well be right:
    name_margin: float = 2.0  # an unknown word with a capital
    real_word_margin: float = 3.0  # a dictionary word
    join_margin: float = 3.0  # two dictionary words
    # If the best word within two edits costs more, three are tried. With None, they never are.
    far_cost: float | None = None

    @classmethod
    def initial(cls, ranking: str) -> "Tuning":
        unused = set(EvidenceScales._fields) - set(RANKINGS[ranking])
        return cls(EvidenceScales(**dict.fromkeys(unused, 0.0)))

    def to_bundle(self) -> Bundle:
        return self._asdict() | {"scales": self.scales._asdict()}

    @classmethod
    def from_bundle(cls, bundle: Bundle) -> "Tuning":
        scales = EvidenceScales(*(get_number(bundle["scales"], x) for x in EvidenceScales._fields))
        margins = {name: get_number(bundle, name) for name in _MARGINS}
        require(all(0 <= scale <= MAX_SCALE for scale in scales), "a scale is out of range")
        require(all(abs(margin) < 1000 for margin in margins.values()), "a margin is out of range")
        far_cost = None if bundle["far_cost"] is None else get_number(bundle, "far_cost")
        require(far_cost is None or abs(far_cost) < 1000, "a limit of the search is out of range")
        return cls(scales, **margins, far_cost=far_cost)
