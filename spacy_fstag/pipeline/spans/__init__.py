"""The `fst_spans` component."""
