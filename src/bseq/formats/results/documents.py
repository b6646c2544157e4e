"""A plan in JSON: a result of bseq, or only its list of jobs."""

import json
from collections import Counter
from fractions import Fraction
from math import isfinite
from typing import Any

from bseq.core.errors import Fault, InputError, Location
from bseq.core.numbers import Number, simplest
from bseq.core.past import Gone
from bseq.core.problem import Problem
from bseq.core.words import quoted
from bseq.formats import values
from bseq.formats.results.carried import with_last_teardowns
from bseq.formats.results.entries import RESULT_FORMAT, Chore, Entry, GivenPlan
from bseq.formats.source import TextSource, Word, tidy_name
from bseq.formats.tables.typed import exact_number

_TIMES = ("setup_start", "start", "end")


def plan_in_json(
    text: str, file: str, problem: Problem, warnings: list[Fault], replanning: bool
) -> GivenPlan:
    reader = _Reader(TextSource(file, text), problem, warnings, replanning)
    try:
        stored: Any = json.loads(text)
    except json.JSONDecodeError as error:
        at = reader.source.locate(error.lineno, error.colno)
        raise InputError(f"this is not JSON: {error.msg}", "", at) from None
    except (ValueError, RecursionError):
        raise InputError("this JSON is too deep, or has too long a number", "", reader.at) from None
    return reader.plan(stored)


class _Reader:
    """A replan goes by the dates. `shift` is the plan's own time 0, in the problem's time."""

    def __init__(
        self, source: TextSource, problem: Problem, warnings: list[Fault], replanning: bool
    ) -> None:
        self.source, self.problem, self.at = source, problem, Location(source.file)
        self.warnings, self.replanning = warnings, replanning
        self.shift: Number = 0

    def plan(self, stored: Any) -> GivenPlan:
        result = stored if isinstance(stored, dict) else {}
        if result.get("format", RESULT_FORMAT) != RESULT_FORMAT:
            raise InputError("this result is of a later format", "upgrade bseq", self.at)
        if result is stored:
            has_jobs = result.get("schedule") or result.get("rejected")
            stored = result.get("schedule") if has_jobs else None
        if not isinstance(stored, list):
            remedy = 'give a result with a "schedule"'
            raise InputError("this file holds no schedule", remedy, self.at)
        shifts = Counter(self._shift(slot, key) for slot in stored for key in _TIMES)
        self.shift = next((shift for shift, _ in shifts.most_common() if shift is not None), 0)
        if self.replanning and isinstance(result.get("teardown"), dict):
            result = {"teardowns": [result["teardown"]]} | result
        cleans, teardowns = (self._chores(result, key) for key in ("cleans", "teardowns"))
        plan = GivenPlan(
            list(map(self._entry, stored)),
            cleans,
            teardowns or (),
            rejected=tuple(filter(None, map(_name, _listed(result.get("rejected"))))),
        )
        if self.replanning:
            return plan._replace(gone=list(map(self._gone, _listed(result.get("gone")))))
        return with_last_teardowns(plan) if "frozen_until" in result else plan

    def _gone(self, stored: object) -> Gone:
        one = stored if isinstance(stored, dict) else {}
        end, job_class = self._moment(one, "end"), _name(one.get("class"))
        wear = _number(one.get("wear", 0))
        if end is None or job_class is None or wear is None or wear < 0:
            remedy = 'give each its "line", "class", "end" and "wear"'
            raise InputError('what is "gone" cannot be read', remedy, self.at)
        return Gone(self._line(one), end, job_class, wear)

    def _entry(self, slot: Any) -> Entry:
        slot = slot if isinstance(slot, dict) else {"job": slot}
        if type(slot.get("job")) not in (str, int):
            raise InputError("an entry of the schedule names no job", 'give it a "job"', self.at)
        setup, start, end = (self._moment(slot, key) for key in _TIMES)
        job, job_class = tidy_name(str(slot["job"])), _name(slot.get("class"))
        entry = Entry(job, self.at, setup, start, end, self._line(slot), job_class)
        if not self.replanning:
            return entry
        started, finished = (self._moment(slot, key) for key in ("started", "finished"))
        return entry._replace(started=started, finished=finished)

    def _chores(self, result: dict[str, Any], key: str) -> list[Chore] | None:
        if (stored := result.get(key)) is None:
            return None
        chores = []
        for one in stored if isinstance(stored, list) else [None]:
            if not isinstance(one, dict) or (start := self._moment(one, "start")) is None:
                remedy = 'give a list, each with its "line" and "start"'
                raise InputError(f'the "{key}" cannot be read', remedy, self.at)
            # Beside a job that takes no time, the start alone leaves a clean's place open.
            job = _name(one.get("before")) if self.replanning else None
            chores.append(Chore(start, self.at, self._line(one), job))
        return chores

    def _line(self, stored: dict[str, Any]) -> str | None:
        if (name := stored.get("line")) is None or not self.problem.lines:
            return None
        if type(name) not in (str, int):
            raise InputError(f"{quoted(str(name))} is not a line", "give its name", self.at)
        return tidy_name(str(name))

    def _moment(self, stored: dict[str, Any], key: str) -> Number | None:
        if (number := _number(stored.get(key))) is None:
            time = self._written(stored.get(key))
            return self._date(stored, key) if time is None else time
        if self._shift(stored, key) not in (None, self.shift):
            whose = (
                f"job {quoted(str(stored['job']))}" if "job" in stored else "a clean or teardown"
            )
            message = f'"{key}" and "{key}_at" of {whose} differ, and "{key}" is used'
            self.warnings.append(Fault(message, self.at, "make them agree", "warning"))
        return simplest(number + self.shift)

    def _date(self, stored: dict[str, Any], key: str) -> Number | None:
        by_dates = self.replanning and self.problem.clock.start
        return self._written(stored.get(f"{key}_at")) if by_dates else None

    def _shift(self, stored: object, key: str) -> Number | None:
        """By how much a date lies after its number. Dates are written to the second."""
        if not isinstance(stored, dict) or (date := self._date(stored, key)) is None:
            return None
        number = _number(stored.get(key))
        return None if number is None else date - Fraction(round(number * 3600), 3600)

    def _written(self, value: object) -> Number | None:
        if isinstance(value, str):
            return values.moment(Word(value or "?", self.source, 1, 1), self.problem.clock)
        if value is None:
            return None
        raise InputError(f"{quoted(str(value))} is not a time", "give a number or a date", self.at)


def _number(value: object) -> Number | None:
    if type(value) is float and isfinite(value):
        return exact_number(value)
    return value if type(value) is int else None


def _name(value: object) -> str | None:
    return tidy_name(str(value)) if type(value) in (str, int) else None


def _listed(value: object) -> list[object]:
    return value if isinstance(value, list) else []
