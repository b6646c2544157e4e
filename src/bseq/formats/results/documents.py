"""A plan in JSON: a result of bseq, or only its list of jobs."""

import json
from math import isfinite
from typing import Any

from bseq.core.errors import InputError, Location
from bseq.core.numbers import Number
from bseq.core.problem import Problem
from bseq.core.words import quoted
from bseq.formats import values
from bseq.formats.results.entries import RESULT_FORMAT, Chore, Entry, GivenPlan
from bseq.formats.source import TextSource, Word, tidy_name
from bseq.formats.tables.typed import exact_number


def plan_in_json(text: str, file: str, problem: Problem) -> GivenPlan:
    reader = _Reader(TextSource(file, text), problem)
    try:
        stored: Any = json.loads(text)
    except json.JSONDecodeError as error:
        at = reader.source.locate(error.lineno, error.colno)
        raise InputError(f"this is not JSON: {error.msg}", "", at) from None
    except (ValueError, RecursionError):
        raise InputError("this JSON is too deep, or has too long a number", "", reader.at) from None
    return reader.plan(stored)


class _Reader:
    def __init__(self, source: TextSource, problem: Problem) -> None:
        self.source, self.problem, self.at = source, problem, Location(source.file)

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
        cleans, teardowns = (self._chores(result, key) for key in ("cleans", "teardowns"))
        return GivenPlan(list(map(self._entry, stored)), cleans, teardowns or ())

    def _entry(self, slot: Any) -> Entry:
        slot = slot if isinstance(slot, dict) else {"job": slot}
        if type(slot.get("job")) not in (str, int):
            raise InputError("an entry of the schedule names no job", 'give it a "job"', self.at)
        setup, start, end = (self._time(slot.get(key)) for key in ("setup_start", "start", "end"))
        return Entry(tidy_name(str(slot["job"])), self.at, setup, start, end, self._line(slot))

    def _chores(self, result: dict[str, Any], key: str) -> list[Chore] | None:
        if (stored := result.get(key)) is None:
            return None
        chores = []
        for one in stored if isinstance(stored, list) else [None]:
            if not isinstance(one, dict) or (start := self._time(one.get("start"))) is None:
                remedy = 'give a list, each with its "line" and "start"'
                raise InputError(f'the "{key}" cannot be read', remedy, self.at)
            chores.append(Chore(start, self.at, self._line(one)))
        return chores

    def _line(self, stored: dict[str, Any]) -> str | None:
        if (name := stored.get("line")) is None or not self.problem.lines:
            return None
        if type(name) not in (str, int):
            raise InputError(f"{quoted(str(name))} is not a line", "give its name", self.at)
        return tidy_name(str(name))

    def _time(self, value: object) -> Number | None:
        if isinstance(value, str):
            return values.moment(Word(value or "?", self.source, 1, 1), self.problem.clock)
        if type(value) is float and isfinite(value):
            return exact_number(value)
        if value is None or type(value) is int:
            return value
        raise InputError(f"{quoted(str(value))} is not a time", "give a number or a date", self.at)
