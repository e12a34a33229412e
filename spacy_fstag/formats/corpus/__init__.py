"""Tagged corpora, and text to tag."""
