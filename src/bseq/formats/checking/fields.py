"""The named fields of one statement."""

from collections.abc import Callable, Collection, Iterable

from bseq.core.errors import InputError
from bseq.core.numbers import Number
from bseq.core.words import quoted, suggestion
from bseq.formats.draft import Field
from bseq.formats.source import Findings, Word

ACTUAL_FIELDS = ("started", "finished")
JOB_FIELDS = (
    *("time", "deadline", "due", "release", "earliness", "tardiness"),
    *("optional", "penalty", "pausable", "quantity", "rate", "lot", "fixed", *ACTUAL_FIELDS),
)
CLASS_FIELDS = ("holding", "rate", "lot")


class Fields:
    """Reports the unknown and the repeated ones, and reads the rest."""

    def __init__(
        self, written: Iterable[Field], known: Collection[str], owner: str, findings: Findings
    ) -> None:
        self.findings = findings
        self.given: dict[str, Field] = {}
        self.sound = True
        for field in written:
            key = field.name.key
            if key not in known:
                self.sound = False
                message = f"{owner} has no field {quoted(field.name.text)}"
                findings.error(field.name, message, suggestion(key, known))
            elif key in self.given:
                findings.error(field.name, f"{quoted(key)} is given twice", "keep one")
            else:
                self.given[key] = field

    def __contains__(self, key: str) -> bool:
        return key in self.given

    def word(self, key: str) -> Word:
        return self.given[key].value or self.given[key].name

    def read(self, key: str, reader: Callable[[Word], Number]) -> Number | None:
        """None if the field is absent; 0 stands in for a faulty one, which is reported."""
        if key not in self.given:
            return None
        try:
            return reader(self.word(key))
        except InputError as error:
            self.findings.add(error)
            return 0
