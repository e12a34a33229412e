"""Transducers as AT&T text and as HFST's binaries."""
