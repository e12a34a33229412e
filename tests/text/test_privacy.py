import pytest

from spacy_fstag.text.privacy import is_private


@pytest.mark.parametrize(
    "word",
    [
        *("ann@example.org", "@ann", "https://example.org", "www.example.org", "example.fr"),
        *("/home/ann", "a/b/c", "C:\\Users", "report.pdf", "192.168.0.1", "4111-1111-1111-1111"),
        *("DE89370400440532013000", "+358401234567", "12.03.1984", "١٢٣٤٥٦"),
    ],
)
def test_addresses_and_long_numbers_are_private(word):
    assert is_private(word)


@pytest.mark.parametrize(
    "word", ["cat", "don't", "e.g.", "U.S.", "and/or", "1984", "3.14", "@", "."]
)
def test_ordinary_tokens_are_not(word):
    assert not is_private(word)
