"""Chunks and entities: a labeller of spans, and its training."""
