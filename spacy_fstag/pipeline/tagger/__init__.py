"""The `fst_tagger` component."""
