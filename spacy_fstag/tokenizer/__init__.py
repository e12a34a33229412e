"""Cutting text into sentences, tokens and words."""
