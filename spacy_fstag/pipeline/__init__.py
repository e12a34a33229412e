"""spaCy factories and registered functions: `Doc` in, `Doc` out."""
