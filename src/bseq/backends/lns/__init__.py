"""Large-neighbourhood search over a MiniZinc model that is compiled once."""
