"""The evaluation of a function. OPT and OPT_1 depend only on when its value is settled, and not on f.

Bits are of one *kind* if they have one cost and one probability, and the function is symmetric in them.
It loses nothing to test those of a kind in order, so a move is a kind.
"""
