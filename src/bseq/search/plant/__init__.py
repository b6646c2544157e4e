"""The searches across lines: annealing for any plant, and ruin and recreate for loads alone."""
