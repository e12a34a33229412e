"""The trained tagger, without spaCy objects: words in, tags out."""
