"""The lattice and its search."""
