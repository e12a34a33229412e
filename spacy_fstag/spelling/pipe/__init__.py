"""The `fst_speller` component."""
