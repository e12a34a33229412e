"""Finding the words that are a few edits from a string."""
