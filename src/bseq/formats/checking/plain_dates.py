"""Due dates and deadlines that are written without a time of day."""

from bseq.core.clock import Clock
from bseq.core.numbers import Number, simplest
from bseq.core.words import counted, quoted
from bseq.formats import values
from bseq.formats.source import Findings, Word

ADD_DAY_ENDS = 'add "day ends 24:00", or whichever time of day is meant'


def day_end(word: Word, clock: Clock) -> Number:
    time = values.time_of_day(word.text)
    if time is None:
        raise word.error(f"{quoted(word.text)} is not a time of day", "write one such as 22:00")
    if clock.start is None:
        raise word.error("days and times of day need a calendar", values.NEEDS_CALENDAR)
    return time


class EndDates:
    """Reads the times by which something ends, and remembers those that had to be guessed."""

    def __init__(self, clock: Clock, day_ends: Number | None) -> None:
        self.clock = clock
        self.day_ends = day_ends
        self._first_guess: Word | None = None
        self._jobs: set[str] = set()

    def is_guessed(self, word: Word) -> bool:
        return self.day_ends is None and values.is_plain_date(word.text)

    def read(self, word: Word, job: str | None = None) -> Number:
        time = values.moment(word, self.clock)
        if self.clock.start is None or not values.is_plain_date(word.text):
            return time
        if self.day_ends is not None:
            return simplest(time + self.day_ends)
        self._first_guess = self._first_guess or word
        if job is not None:
            self._jobs.add(job)
        return time

    def warn(self, findings: Findings) -> None:
        if self._first_guess is not None:
            count = len(self._jobs)
            who = counted(count, "job") if count else "this cap"
            message = (
                f"{who} {'have' if count > 1 else 'has'} a date with no time of day,"
                " which is taken as 00:00, the start of that day"
            )
            findings.warn(self._first_guess, message, ADD_DAY_ENDS)
