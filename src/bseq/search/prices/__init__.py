"""Lagrangian prices for the jobs of one line, and the bound that they give."""
