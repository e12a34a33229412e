"""The cost tables that rescore a lattice."""
