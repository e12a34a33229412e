"""What can be wrong with a statement; the parser adds the file and the line."""


class Malformed(Exception):
    """Not valid Constraint Grammar, or past a limit."""


class Unsupported(Exception):
    """Valid in CG-3, but not here; the argument names the feature."""
