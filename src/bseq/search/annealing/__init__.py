"""Simulated annealing on the order of one line."""
