"""Proofs by z3 and sympy."""
