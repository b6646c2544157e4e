"""The names of jobs, classes and lines: present, not too long, and each used once."""

from bseq.core import limits
from bseq.core.words import quoted
from bseq.formats.source import Findings, Word


def place_of(earlier: Word, seen_from: Word) -> str:
    return f"line {earlier.line}" if earlier.source is seen_from.source else str(earlier.location)


def at_most_one(words: list[Word], what: str, findings: Findings) -> None:
    for word in words[1:]:
        findings.error(word, f"there is already one {what}, on line {words[0].line}", "keep one")


class Names:
    """`what` is job, class or line."""

    def __init__(self, what: str, most: int, findings: Findings) -> None:
        self.what = what
        self.most = most
        self.findings = findings
        self.taken: dict[str, Word] = {}

    def claim(self, name: Word) -> bool:
        """Whether the name is new. Whatever is wrong with it is reported."""
        what, findings, earlier = self.what, self.findings, self.taken.get(name.text)
        if len(self.taken) >= self.most:
            findings.error(
                name, f"this {what} is over the limit of {self.most:,}", "split the problem"
            )
            findings.raise_errors()
        if not name.text or len(name.text) > limits.NAME_LENGTH:
            message = f"this {what} has {'too long a' if name.text else 'no'} name"
            findings.error(name, message, f"give it one of 1 to {limits.NAME_LENGTH:,} characters")
        elif earlier is not None:
            place = place_of(earlier, name)
            message = f"there is already a {what} named {quoted(name.text)}, at {place}"
            findings.error(name, message, f"give each {what} its own name")
        self.taken.setdefault(name.text, name)
        return earlier is None
