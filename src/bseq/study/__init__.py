"""The generator, comparisons, model tests and the paper's experiment."""
