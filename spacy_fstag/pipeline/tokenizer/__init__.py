"""The learned tokenizer, as spaCy uses it."""
