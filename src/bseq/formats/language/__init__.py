"""The text of a .bseq file: to a draft, from a problem, and laid out."""
