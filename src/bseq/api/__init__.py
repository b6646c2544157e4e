"""The Python interface. Its public names are those in `bseq.__all__`."""
