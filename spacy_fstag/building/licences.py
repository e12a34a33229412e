"""What the name or the text of a licence forbids."""

import re


def is_non_commercial(licence: str) -> bool:
    return re.search(r"\bNC\b|non[- ]?commercial", licence, re.IGNORECASE) is not None


def forbids_derivatives(licence: str) -> bool:
    return re.search(r"\bND\b|\bno[- ]?deriv", licence, re.IGNORECASE) is not None
