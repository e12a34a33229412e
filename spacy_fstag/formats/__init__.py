"""Corpus, lexicon and model files."""
