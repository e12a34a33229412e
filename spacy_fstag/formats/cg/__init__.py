"""Streams of words with their readings, as CG-3 and Apertium write them."""
