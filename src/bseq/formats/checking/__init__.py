"""A draft to a problem, or to every fault of meaning in it."""
