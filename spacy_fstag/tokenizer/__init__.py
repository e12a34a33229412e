"""Cutting text into sentences, and learning to."""
