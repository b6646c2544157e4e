"""Compiled searches, each run in a process of its own: annealing, and prices for bounds."""
