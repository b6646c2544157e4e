"""Solving: strategies, enumeration, fronts, explanations."""
