"""Tables and lists of words."""
