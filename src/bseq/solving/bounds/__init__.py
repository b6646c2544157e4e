"""What a plant's jobs must at least take and cost, in whole steps, with no search."""
