"""The commands that read and write transducers."""
