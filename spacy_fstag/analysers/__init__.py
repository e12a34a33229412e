"""Morphological analysers, and the mapping from their readings to a model's tags."""
