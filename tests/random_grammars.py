"""Seeded random grammars and texts over a tiny language, in which every rule has a chance."""

import re

CLASSES, GENDERS, CASES = ["n", "v", "a", "p"], ["m", "f", "t"], ["nom", "acc"]
WORDS, LEMMAS = ["ab", "Ab", "bb", "cá", "d", ","], ["x", "y", "Xy"]

SETS = """
LIST N = n ; LIST V = v ; LIST NA = n a ; LIST ODD = (n m) (v acc) "x" "<d>" ;
LIST GENDER = m f t ; LIST CASE = nom acc ; LIST MF = m f ; LIST T = t ;
SET KINDS = MF OR T ; SET SPLIT = NA - (acc) OR V + (f) ;
"""
_OPERANDS = [
    *["N", "V", "NA", "ODD", "GENDER", "MF", "SPLIT", "(*)", "(>>>)", "(<<<)"],
    *(f"({tag})" for tag in CLASSES + GENDERS + CASES),
    *['("x")', '("<ab>")', '("<ab>"i)', '("<.b>"r)', '("x.*"ri)', '("y" n)', "(/^[mt]$/r)"],
    *["(a nom)", '("<CÁ>"ri)'],
]
_VARIABLES = ["$$GENDER", "$$CASE", "&&KINDS"]


# What only prunes. Each feature has further operands, letters of positions and flags of rules.
FEATURES = {
    "subreadings": ([], ["/1", "/-1", "/*", "/2", "/-2", "/0"], ["SUB:1", "sub:-1", "SUB:*"]),
    "origin": ([], ["O", "O", "o"], []),
    "spans": ([], ["W", "<", ">"], []),
    "absolute": ([], ["@"], []),
    "self": ([], ["S"], []),
    "marks": (["_TARGET_", "_MARK_", "(_TARGET_)"], ["X", "x"], ["REMEMBERX KEEPORDER"]),
    "removed": ([], ["D"], ["LOOKDELETED"]),
    "flags": ([], [], ["NoIterate", "REPEAT", "safe"]),
    "numbers": (
        ["(<W\\>1>)", "(<W<=2>)", "(<W=MIN>)", "(<W=MAX> n)", "(<W!=1>)", "(<W<MAX>)"],
        [],
        [],
    ),
    "lists": (
        ["FAILS", "LESS", "MORE", "acc", '(".*"r)', "NA \\ N", "SPLIT ∩ NA", "NA ∆ N"],
        [],
        [],
    ),
    "lemmas": (["$$LEMMA", "N + $$LEMMA", "$$WORD"], [], ["KEEPORDER"] * 9),
    "text": (["(META:/k/r)", "(META:/^K/ri)"], [], []),
    "iff": ([], [], []),
    "templates": ([], [], []),
    "overrides": ([], [], []),
    "parentheses": ([], [], []),
}
_MORE_SETS = """
LIST-TAGS += acc ; LIST FAILS = n a ^f ; SET LESS = GENDER \\ T ; LIST MORE = v ; LIST MORE += p ;
LIST LEMMA = ".*"r ; LIST WORD = "<.*>"r ;
"""


def _extra(random, features, column):
    choices = [each for feature in features for each in FEATURES[feature][column]]
    return random.choice(choices) if choices and random.random() < 0.4 else ""


def random_set(random, unifies, features=()):
    text = _extra(random, features, 0) or random.choice(_OPERANDS)
    while random.random() < 0.3:
        text += f" {random.choice(['OR', '|', 'OR', '+', '-', '^'])} {random.choice(_OPERANDS)}"
    # vislcg3 1.3.9 loses the second half of `(a nom) OR (a)`.
    if re.search(r"\(a nom\).*\((a|nom)\)", text):
        return random_set(random, unifies, features)
    if random.random() < unifies:
        for variable in random.sample(_VARIABLES, random.choice([1, 1, 2])):
            text += f" {random.choice('+++++-' if '$' in variable else '+')} {variable}"
    return text


def random_context(random, unifies, depth=0, may_invert=True, features=()):
    text = "NEGATE " if random.random() < 0.12 else ""
    links = depth < 2 and random.random() < (0.5 if features else 0.3)
    if "overrides" in features and random.random() < 0.4:
        text += (
            f"{random.choice(['1', '-1', '-2', '*1', '**-1', '0', '1C'])} T:{random.choice('ab')}"
        )
    elif "templates" in features and random.random() < 0.4:
        sequence = f"[{random_set(random, 0)}, {random_set(random, 0)}]"
        text += random.choice(["T:a", "T:b", "NOT T:a", sequence])
    elif depth < 2 and random.random() < 0.1:
        plain = links and "templates" not in features
        inner = (0 if plain else unifies), depth + 1, may_invert and not plain, features
        text += " OR ".join(f"({random_context(random, *inner)})" for _ in "12")
    else:
        scan = random.choice(["", "", "", "*", "*", "**"])
        inverts, careful = may_invert and random.random() < 0.2, random.random() < 0.25
        offset = random.choice([-2, -1, -1, 0, 1, 1, 2])
        is_free = not (scan and not offset and (inverts or careful))
        if "absolute" in features and scan:
            offset = offset or 1
        own, more = (unifies, features) if is_free else (0, ())
        position = f"{scan}{offset}{'C' * careful}{_extra(random, features, 1)}"
        text += f"{'NOT ' * inverts}{position} {random_set(random, own, more)}"
        for barrier in ("CBARRIER", "BARRIER"):
            if scan and random.random() < 0.3:
                text += f" {barrier} {random_set(random, own / 4, more)}"
    if links:
        text += f" LINK {random_context(random, unifies, depth + 1, may_invert, features)}"
    return text


def random_rule(random, name="", features=()):
    # Among several values, vislcg3 binds by the hashes of tags or by the order of removal.
    unifies = random.choice([0, 0, 0.7]) * {"subreadings", "removed"}.isdisjoint(features)
    count = random.choice([1, 1, 2, 3])
    contexts = [f"({random_context(random, unifies, features=features)})" for _ in range(count)]
    if unifies and any(context.count("**") > 2 for context in contexts):
        return random_rule(random, name, features)
    word = f'"<{random.choice(WORDS)}>" ' if random.random() < 0.05 else ""
    keyword = random.choice(["SELECT", "REMOVE", *["IFF"] * ("iff" in features)])
    # Without the flag, vislcg3 reorders contexts as it runs, which changes what they bind.
    name += " KEEPORDER" if unifies or "lemmas" in features else ""
    name += f" {_extra(random, features, 2)}" if features else ""
    target = "MAX"
    # vislcg3 never returns to a cohort that a target once missed, although MAX may have changed.
    while re.search("MAX|MIN|_TARGET_|_MARK_", target):
        target = random_set(random, unifies, features)
    return f"{word}{keyword}{name} {target} IF {' '.join(contexts)} ;"


def random_grammar(random, rules, features=()):
    lines = ['DELIMITERS = "<.>" ;', SETS]
    if features:
        lines.append(_MORE_SETS)
        lines += [f"TEMPLATE {name} = {random_context(random, 0)} ;" for name in "ab"]
    if "parentheses" in features:
        lines.append('PARENTHESES = ("<d>" "<,>") ("<bb>" "<Ab>") ;')
    for _ in range(rules):
        if random.random() < 0.3:
            lines.append(random.choice(["SECTION"] * 6 + ["BEFORE-SECTIONS", "AFTER-SECTIONS"]))
        lines.append(random_rule(random, features=features))
    return "\n".join(lines)


def _random_reading(random, features, depth=1):
    reading = [f'"{random.choice(LEMMAS)}"', *map(random.choice, [CLASSES, GENDERS, CASES])]
    text = "\t" * depth + " ".join(reading[: random.choice([2, 3, 4, 4, 4])])
    if "numbers" in features and random.random() < 0.8:
        text += f" <W:{random.choice([0, 1, 1.5, 2, 3])}>"
    if "subreadings" in features and random.random() < 0.4:
        text += "\n" + _random_reading(random, features, depth + 1)
    return text


def random_stream(random, tokens, features=()):
    lines = []
    for _ in range(tokens):
        word = "." if random.random() < 0.12 else random.choice(WORDS)
        lines.append(f'"<{word}>"')
        count = random.choice([1, 2, 2, 3, 5])
        lines += dict.fromkeys(_random_reading(random, features) for _ in range(count))
        if "text" in features and random.random() < 0.3:
            lines.append(random.choice(["k", "ok", '"', "K"]))
    return "\n".join(lines) + "\n"
