"""How many solvers can work at once."""

from bseq.system import cores

__all__ = ["cores"]
