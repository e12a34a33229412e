class Automaton:
    reach: float
