"""Which templates are bseq's own.

Their folder does not tell: in a checkout, `models/` is also where a user's variants go.
"""

from pathlib import Path

from bseq.resources import MODELS

_MINIZINC = (
    *("base", "conceptual", "conceptual-backward", "mip-a", "mip-b", "flow"),
    *("circuit", "path", "plant", "base-lines", "lines", "lines-mip", "lines-path"),
)
_DYPDL = ("dp", "dp-backward", "dp-either", "dp-forward", "dp-priced")
TEMPLATES = (*(f"{name}.mzn.j2" for name in _MINIZINC), *(f"{name}.yaml.j2" for name in _DYPDL))
_FOLDER = MODELS.resolve()


def is_built_in(path: str | Path) -> bool:
    path = Path(path).resolve()
    return path.name in TEMPLATES if path.parent == _FOLDER else path.is_relative_to(_FOLDER)


def is_a_copy(folder: Path, name: str | Path) -> bool:
    """Whether this file is a built-in template, or says just the same."""
    twin = MODELS / name
    return (
        twin.is_file() and is_built_in(twin) and twin.read_bytes() == (folder / name).read_bytes()
    )
