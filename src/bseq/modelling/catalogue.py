"""The templates that exist, and what each declares in its header."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from bseq.core.errors import InputError, Location
from bseq.core.features import FEATURES
from bseq.core.objective import TERM_NAMES
from bseq.core.words import quoted, suggestion
from bseq.formats.files.decoding import read_text
from bseq.formats.source import TextSource
from bseq.modelling.shipped import TEMPLATES, is_a_copy, is_built_in
from bseq.resources import MODELS

SUFFIXES = {"minizinc": ".mzn.j2", "dypdl": ".yaml.j2"}
ASSUMPTIONS = {
    "triangle": "no detour through a job is quicker than a direct setup",
    "positive_times": "every job takes some time",
    "idle_time": "no order of the jobs can meet a release, a deadline or downtime",
}
# None stands for free text.
HEADER_KEYS: Mapping[str, Sequence[str] | None] = {
    "summary": None,
    "language": tuple(SUFFIXES),
    "terms": TERM_NAMES,
    "features": tuple(FEATURES),
    "assumes": tuple(ASSUMPTIONS),
    "backends": None,
    "cuts_off": None,
    "only_restricts": ("yes", "no"),
    "rank": None,
    "size": None,
    "order": ("position", "successor", "completion", "successor_on"),
    "direction": ("forward", "backward", "either"),
    "traits": ("one_timing", "prices", "untimed", "wide_costs"),
}
# "all" in a header means these for good: a later feature or term must be named.
_ALL = {
    "terms": (
        *("setup_cost", "earliness", "setup_time", "setups", "makespan", "tardiness"),
        *("late_jobs", "max_lateness", "flow_time", "rejection"),
    ),
    "features": (
        *("release", "due", "optional", "free_order", "forbidden", "cleaning", "teardown"),
        *("precedence", "cap", "downtime", "pausable"),
    ),
    "assumes": ("triangle", "positive_times"),
    "traits": ("one_timing", "prices", "wide_costs"),
}
# The models of plants have had these from the first, so none of their variants is older.
_FIRST_OF_PLANTS = ("holds", "setups_pausable", "setups_wait", "lines", "crew", "clean")
# A user's own model may have had one of these names before a built-in one did, and keeps it.
_YIELDING_NAMES = {"path", "lines", "lines-mip", "lines-path"}
# A variant that fills only these blocks leaves its parent's handling of every feature in place.
_ADDING_BLOCKS = {
    "extra",
    "includes",
    "data",
    "search",
    "dual_bounds",
    "tables",
    "values",
    "target",
}
# In a dynamic program these are empty too.
_ADDING_TO_A_PROGRAM = {"variables", "preconditions", "effects", "finish"}
_BLOCK = re.compile(r"\{%[-+]?\s*block\s+(\w+)(.*?)\{%[-+]?\s*endblock", re.S)
# Parts that no built-in model uses, kept for whole copies of the models of templates 1.
_RETIRED = MODELS / "templates-1"
_HEADER = re.compile(r"\{#-?\s*model[^\S\n]*\n(.*?)-?#\}", re.S)
_EXTENDS = re.compile(r"""\{#.*?#\}|\{%[-+]?\s*extends\s+["']([^"']+)["']""", re.S)


@dataclass(frozen=True)
class Model:
    """`folders` are where its parents and parts are looked for, before the built-in ones."""

    name: str
    path: Path
    folders: tuple[Path, ...]
    header: Mapping[str, str]
    # Whether one of the user's templates has the key `backends`.
    names_its_backends: bool = False

    def words(self, key: str) -> tuple[str, ...]:
        every = _ALL.get(key) or HEADER_KEYS[key] or ()
        written = self.header.get(key, "").replace(",", " ").split()
        meant = (every if word == "all" else () if word == "none" else [word] for word in written)
        return tuple(word for words in meant for word in words)

    @property
    def language(self) -> str:
        return self.header["language"]

    @property
    def built_in(self) -> bool:
        return self.path.parent == MODELS and self.path.name in TEMPLATES

    @property
    def backward(self) -> bool:
        return self.header.get("direction") == "backward"

    @property
    def for_plants(self) -> bool:
        """Whether its answer can say on which line each job runs, and when the crew works."""
        return self.language == "minizinc" and self.header.get("order") == "successor_on"

    @property
    def only_restricts(self) -> bool:
        """Whether it says that it adds rules to the problem, and changes nothing else."""
        return self.header.get("only_restricts") == "yes"

    def has(self, trait: str) -> bool:
        return trait in self.words("traits")


@cache
def built_in_models() -> tuple[Model, ...]:
    """Best first. A template without a rank only serves others."""
    models = [_model(MODELS / name, ()) for name in TEMPLATES]
    ranked = [model for model in models if "rank" in model.header]
    return tuple(sorted(ranked, key=lambda model: int(model.header["rank"])))


def models_beside(folder: Path) -> list[Model]:
    return [_model(path, (path.parent,)) for path in _own_templates(folder)]


def find_model(name: str, folder: Path = Path()) -> Model:
    """By path, or by name: among the built-in models, then in `models/` inside the folder."""
    built_in = {model.name: model for model in built_in_models()}
    own = {name_of(path): path for path in _own_templates(folder)}
    if name in own and name in _YIELDING_NAMES:
        del built_in[name]
    if name in built_in and name in own:
        message = f"both a built-in model and {quoted(str(own[name]))} are named {quoted(name)}"
        raise InputError(message, "rename yours, or give its path")
    if name in built_in:
        return built_in[name]
    for path in (own.get(name), Path(name), folder / "models" / name, MODELS / name):
        if path is not None and path.is_file():
            return _model(path, (path.parent, folder / "models"))
    if name.endswith(".j2") or "/" in name:
        read_text(Path(name), [])
    raise InputError(f"no model is named {quoted(name)}", suggestion(name, [*built_in, *own]))


def name_of(path: Path) -> str:
    return re.sub(r"(\.mzn|\.yaml)?(\.j2)?$", "", path.name)


def template_path(name: str, folders: Sequence[Path]) -> Path | None:
    """A name never leads out of the folders."""
    if Path(name).is_absolute() or ".." in Path(name).parts:
        return None
    folder = next((one for one in (*folders, MODELS, _RETIRED) if (one / name).is_file()), None)
    if folder is None:
        return None
    return MODELS / name if folder in folders and is_a_copy(folder, name) else folder / name


def _templates_in(folder: Path) -> list[Path]:
    return sorted(path for suffix in SUFFIXES.values() for path in folder.glob(f"*{suffix}"))


def _own_templates(folder: Path) -> list[Path]:
    models = folder / "models"
    return [path for path in _templates_in(models) if not is_a_copy(models, path.name)]


def _has_own_parts(folder: Path) -> bool:
    parts = (path for path in (folder / "parts").rglob("*") if path.is_file())
    return not all(is_a_copy(folder, path.relative_to(folder)) for path in parts)


def _model(path: Path, folders: tuple[Path, ...]) -> Model:
    header: dict[str, str] = {}
    names_backends = False
    rewritten = any(map(_has_own_parts, folders))
    for source, text in _lineage(path, folders):
        own, built_in = _header(source, text), is_built_in(source.file)
        if rewritten and "features" in own and built_in:
            words = own["features"].split()
            first = ("all", *_ALL["features"], *(_FIRST_OF_PLANTS if "lines" in words else ()))
            own["features"] = " ".join(word for word in words if word in first)
        header = own | header
        if not built_in:
            # Each of the user's templates vouches only for itself.
            header |= {} if own.get("only_restricts") == "yes" else {"only_restricts": "no"}
            names_backends = names_backends or "backends" in own
            rewritten = rewritten or _replaces_a_block(path, text)
    if "language" not in header:
        remedy = 'begin with {% extends "conceptual.mzn.j2" %}, or run "bseq models new"'
        raise InputError("this template declares no language", remedy, Location(str(path)))
    return Model(name_of(path), path, folders, header, names_backends)


def _replaces_a_block(path: Path, text: str) -> bool:
    """Such a variant may have been written before a feature of its parent existed."""
    blocks = _BLOCK.findall(text)
    adding = _ADDING_BLOCKS | (_ADDING_TO_A_PROGRAM if ".yaml" in path.suffixes else set())
    return any(name not in adding and "super()" not in body for name, body in blocks)


def _lineage(path: Path, folders: tuple[Path, ...]) -> Iterator[tuple[TextSource, str]]:
    seen = set()
    while True:
        seen.add(path.resolve())
        text = read_text(path, [])
        source = TextSource(str(path), text)
        yield source, text
        extends = next((match for match in _EXTENDS.finditer(text) if match[1]), None)
        if extends is None:
            return
        at = source.locate(text.count("\n", 0, extends.start()) + 1)
        parent = template_path(extends[1], folders)
        if parent is None:
            remedy = suggestion(extends[1], TEMPLATES)
            raise InputError(f"no template is named {quoted(extends[1])}", remedy, at)
        if parent.resolve() in seen:
            raise InputError("this template extends itself", "give the file another name", at)
        path = parent


def _header(source: TextSource, text: str) -> dict[str, str]:
    match = _HEADER.search(text)
    if match is None:
        return {}
    header: dict[str, str] = {}
    for number, line in enumerate(match[1].split("\n"), text.count("\n", 0, match.start(1)) + 1):
        if not line.strip():
            continue
        key, _, value = (part.strip() for part in line.partition(":"))
        if key not in HEADER_KEYS:
            at = source.locate(number, line.find(key) + 1, len(key))
            raise InputError(f"a header has no key {quoted(key)}", suggestion(key, HEADER_KEYS), at)
        known = HEADER_KEYS[key]
        if key == "only_restricts" and value not in (known or ()):
            at = source.locate(number, line.find(key) + 1, len(line.strip()))
            raise InputError(f"{key} takes yes or no", f'write "{key}: yes"', at)
        for word in value.replace(",", " ").split():
            if known is not None and word not in (*known, "all", "none"):
                at = source.locate(number, line.rfind(word) + 1, len(word))
                raise InputError(
                    f"{quoted(word)} cannot stand under {key}", suggestion(word, known), at
                )
        header[key] = value
    return header
