"""Bounds and proofs where the cost is changeovers: a schedule as a tour, by branch and cut."""
