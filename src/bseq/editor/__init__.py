"""The language server: what an editor shows of a .bseq file while it is typed."""
