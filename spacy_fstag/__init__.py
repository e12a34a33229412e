"""A weighted finite-state tagger and speller for spaCy."""
