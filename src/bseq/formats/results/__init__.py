"""Schedules that were saved, by bseq or by anyone."""
