"""Weighting an analyser's readings by a corpus."""
