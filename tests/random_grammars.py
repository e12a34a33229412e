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


def random_set(random, unifies):
    text = random.choice(_OPERANDS)
    while random.random() < 0.3:
        text += f" {random.choice(['OR', '|', 'OR', '+', '-', '^'])} {random.choice(_OPERANDS)}"
    # vislcg3 1.3.9 loses the second half of `(a nom) OR (a)`.
    if re.search(r"\(a nom\).*\((a|nom)\)", text):
        return random_set(random, unifies)
    if random.random() < unifies:
        for variable in random.sample(_VARIABLES, random.choice([1, 1, 2])):
            text += f" {random.choice('+++++-' if '$' in variable else '+')} {variable}"
    return text


def random_context(random, unifies, depth=0, may_invert=True):
    text = "NEGATE " if random.random() < 0.12 else ""
    links = depth < 2 and random.random() < 0.3
    if depth < 2 and random.random() < 0.1:
        inner = (0 if links else unifies), depth + 1, may_invert and not links
        text += " OR ".join(f"({random_context(random, *inner)})" for _ in "12")
    else:
        scan = random.choice(["", "", "", "*", "*", "**"])
        inverts, careful = may_invert and random.random() < 0.2, random.random() < 0.25
        offset = random.choice([-2, -1, -1, 0, 1, 1, 2])
        own = 0 if scan and not offset and (inverts or careful) else unifies
        text += f"{'NOT ' * inverts}{scan}{offset}{'C' * careful} {random_set(random, own)}"
        for barrier in ("CBARRIER", "BARRIER"):
            if scan and random.random() < 0.3:
                text += f" {barrier} {random_set(random, own / 4)}"
    if links:
        text += f" LINK {random_context(random, unifies, depth + 1, may_invert)}"
    return text


def random_rule(random, name=""):
    unifies = random.choice([0, 0, 0.7])
    contexts = [f"({random_context(random, unifies)})" for _ in range(random.choice([1, 1, 2, 3]))]
    if unifies and any(context.count("**") > 2 for context in contexts):
        return random_rule(random, name)
    word = f'"<{random.choice(WORDS)}>" ' if random.random() < 0.05 else ""
    keyword = random.choice(["SELECT", "REMOVE"])
    # Without the flag, vislcg3 reorders contexts as it runs, which changes what they bind.
    name += " KEEPORDER" if unifies else ""
    return f"{word}{keyword}{name} {random_set(random, unifies)} IF {' '.join(contexts)} ;"


def random_grammar(random, rules):
    lines = ['DELIMITERS = "<.>" ;', SETS]
    for _ in range(rules):
        if random.random() < 0.3:
            lines.append(random.choice(["SECTION"] * 6 + ["BEFORE-SECTIONS", "AFTER-SECTIONS"]))
        lines.append(random_rule(random))
    return "\n".join(lines)


def random_stream(random, tokens):
    lines = []
    for _ in range(tokens):
        word = "." if random.random() < 0.12 else random.choice(WORDS)
        lines.append(f'"<{word}>"')
        readings = (
            [f'"{random.choice(LEMMAS)}"', *map(random.choice, [CLASSES, GENDERS, CASES])]
            for _ in range(random.choice([1, 2, 2, 3, 5]))
        )
        kept = (reading[: random.choice([2, 3, 4, 4, 4])] for reading in readings)
        lines += dict.fromkeys("\t" + " ".join(reading) for reading in kept)
    return "\n".join(lines) + "\n"
