"""What users ask beyond the best schedule: all of them, a front, a check, and why."""
