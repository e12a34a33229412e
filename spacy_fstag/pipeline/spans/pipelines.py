"""What a span labeller changes in its pipeline: `assigns` and the score weights."""

from collections.abc import Sequence

from spacy.language import Language

from ...text.spans import ENTITIES, layer_key
from ..tagger.pipelines import declare_assigns, others_assign

_OF_ENTITIES = ["doc.ents", "token.ent_iob", "token.ent_type"]


def declare_layers(nlp: Language, component: object, layers: Sequence[str]) -> None:
    assigns = _OF_ENTITIES * (ENTITIES in layers) + ["doc.spans"] * (layers != [ENTITIES])
    declare_assigns(nlp, component, assigns)


def weigh_layers(nlp: Language, component: object, layers: Sequence[str]) -> None:
    """Share the weight of "ents_f" among these layers, but for those that have their own."""
    weights = nlp.config["training"]["score_weights"]
    if "doc.ents" in others_assign(nlp, component) or not weights.get("ents_f"):
        return
    scores = [f"{layer_key(layer)}_f" for layer in layers]
    sharing = [score for score in scores if score == "ents_f" or score not in weights]
    spare = weights["ents_f"]
    if ENTITIES not in layers:
        weights |= dict.fromkeys(["ents_f", "ents_p", "ents_r"])
    weights |= {score: spare / len(sharing) for score in sharing}
