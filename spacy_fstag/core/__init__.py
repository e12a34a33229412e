"""Sparse rows, hash tables, memory, vector loops and the optimizer: no linguistics."""
