"""What a problem was read from, so that it can be read again."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Written:
    """`sheets` are data frames that stand in for files. They are too large to send along."""

    text: str
    file: str
    folder: str
    sheets: Mapping[str, Any] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return (type(None), ()) if self.sheets else (Written, (self.text, self.file, self.folder))
