"""The list of models."""

from collections.abc import Sequence
from textwrap import fill

from bseq.core.words import printable
from bseq.modelling.catalogue import ASSUMPTIONS, Model
from bseq.report.documents import Document

_LISTS = ("terms", "features", "assumes", "backends")


def catalogue_text(models: Sequence[Model]) -> str:
    lines = []
    for model in sorted(
        models, key=lambda one: (not one.built_in, one.language != "minizinc", one.name)
    ):
        lines.append(printable(f"{model.name}: {model.header.get('summary', '')}"))
        for key in _LISTS:
            words = [ASSUMPTIONS[word] if key == "assumes" else word for word in model.words(key)]
            if words or key == "features":
                text = printable(", ".join(words)) or "those of the paper only"
                lines.append(
                    fill(text, 100, initial_indent=f"  {key:10}", subsequent_indent=" " * 12)
                )
        lines += [""] if model.built_in else [printable(f"  file      {model.path}"), ""]
    return "\n".join(lines)


def catalogue_document(models: Sequence[Model]) -> Document:
    return {
        "models": [
            {
                "name": model.name,
                "summary": model.header.get("summary", ""),
                "language": model.language,
            }
            | {key: list(model.words(key)) for key in _LISTS}
            | {"path": str(model.path)}
            for model in models
        ]
    }
