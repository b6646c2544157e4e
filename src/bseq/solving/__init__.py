"""One task, and the race of methods that work on it."""
