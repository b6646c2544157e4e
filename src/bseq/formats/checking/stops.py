"""Downtime statements to stops on the time line."""

import re

from bseq.core.clock import Clock, hours
from bseq.core.downtime import Downtime
from bseq.core.errors import InputError
from bseq.core.numbers import Number, simplest
from bseq.core.words import quoted, suggestion
from bseq.formats import values
from bseq.formats.draft import DowntimeDraft
from bseq.formats.language.spelling import time_of_day_text
from bseq.formats.source import Findings, Word

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY, _WEEK = 24, 168
# 12, 12.30 and 12h30min count hours from the calendar's start, and look like times of day.
_LIKE_A_TIME_OF_DAY = re.compile(r"(\d\d?)(?:h|\.([0-5]\d)|h ?([0-5]\d)min)?", re.I)


def resolve_downtime(draft: DowntimeDraft, clock: Clock, findings: Findings) -> list[Downtime]:
    repeat = draft.repeat[0].key if draft.repeat else None
    if not draft.ends or repeat == "weekdays" or any(len(end) > 1 for end in draft.ends):
        return _on_the_calendar(draft, repeat, clock)
    first, last = draft.ends[0][0], draft.ends[-1][0]
    if first is last and not values.is_plain_date(first.text):
        raise first.error("this downtime has no end", 'add "to ...", or give just a date')
    if values.is_date(first.text):
        start, end = _from_a_date(first, last, clock, findings)
    elif any(values.time_of_day(word.text) is not None for word in (first, last)):
        return _on_the_calendar(draft, repeat, clock)
    else:
        start, end = values.moment(first, clock), values.moment(last, clock)
        if repeat == "daily" and clock.start:
            _doubt_daily_hours(first, last, clock, findings)
    if end <= start:
        raise last.error("this downtime does not end after it starts", "swap its times")
    every: Number | None = None
    if repeat == "every":
        every = values.duration(draft.repeat[1], clock)
    elif repeat:
        _week_so_far(draft.repeat[0], clock)
        every = _DAY if repeat == "daily" else _WEEK
    if every is not None and every <= end - start:
        message = "this downtime never ends: it repeats before it is over"
        raise draft.repeat[-1].error(message, "repeat it after more than its own length")
    return [Downtime(start, end, every, draft.at.location)]


def _from_a_date(
    first: Word, last: Word, clock: Clock, findings: Findings
) -> tuple[Number, Number]:
    start = values.moment(first, clock)
    now = _week_so_far(first, clock)
    if (hour := values.time_of_day(last.text)) is not None:
        length = (hour - now - start) % _DAY
        if not length and hour != _DAY:
            raise last.error("this downtime ends when it starts", "give the date of its end too")
        return start, simplest(start + (length or _DAY))
    end = values.moment(last, clock)
    if values.is_plain_date(last.text):
        if end <= start < end + _DAY:
            return start, end + _DAY
        message = f"this downtime ends as {last.text} begins, so the machine runs on that day"
        remedy = f'write "{last.text} 24:00" to take the day in, or else "{last.text} 00:00"'
        findings.warn(last, message, remedy)
    elif (meant := _hour_meant(last)) is not None and clock.date(end):
        message = f"{last.text} counts hours from the calendar's start, to {clock.moment(end)}"
        remedy = f'write "{time_of_day_text(meant)}" for the time of day, or else the date in full'
        if end <= start:
            raise last.error(message, remedy)
        if (now + end) % _DAY != meant % _DAY:
            findings.warn(last, message, remedy)
    return start, end


def _hour_meant(word: Word) -> Number | None:
    match = _LIKE_A_TIME_OF_DAY.fullmatch(word.text)
    if match:
        return values.time_of_day(f"{match[1]}:{match[2] or match[3] or '00'}")
    hour = values.number(word) if values.is_number(word.text) else None
    return hour if hour is not None and hour <= _DAY else None


def _doubt_daily_hours(first: Word, last: Word, clock: Clock, findings: Findings) -> None:
    meant = [hour for hour in map(_hour_meant, (first, last)) if hour is not None]
    if len(meant) < 2 or (meant[1] - meant[0]) % _DAY == 0:
        return
    start, end = values.moment(first, clock), values.moment(last, clock)
    read = [(_week_so_far(first, clock) + time) % _DAY for time in (start, end)]
    by_the_clock, as_read = (" to ".join(map(time_of_day_text, pair)) for pair in (meant, read))
    remedy = f'write "{by_the_clock} daily" for the time of day'
    if end <= start:
        raise last.error("this downtime does not end after it starts", remedy)
    if read != [hour % _DAY for hour in meant]:
        message = f"these hours count from the calendar's start, so the stop is from {as_read}"
        findings.warn(first, message, f'{remedy}, or else "{as_read} daily"')


def _on_the_calendar(draft: DowntimeDraft, repeat: str | None, clock: Clock) -> list[Downtime]:
    now = _week_so_far(draft.at, clock)

    def recurring(start: Number, end: Number, period: int) -> Downtime:
        # Begin one period early: the calendar may start inside a stop.
        first = (start - now) % period - period
        return Downtime(first, first + (end - start) % period, period, draft.at.location)

    if not draft.ends:
        return [recurring(5 * _DAY, _WEEK, _WEEK)]
    if len(draft.ends) == 1 or any(values.is_date(words[-1].text) for words in draft.ends):
        raise _unknown_days(draft)
    start, end = map(_hour_of_week, draft.ends)
    weekdays_given = {len(words) > 1 for words in draft.ends}
    if [len(words) for words in draft.ends] == [2, 1] and repeat == "weekly":
        end, weekdays_given = start + (end - start) % _DAY, {True}
    if weekdays_given == {True} and repeat == "weekly" and (end - start) % _WEEK:
        return [recurring(start, end, _WEEK)]
    if weekdays_given == {False} and repeat == "daily" and (end - start) % _DAY:
        return [recurring(start, end, _DAY)]
    if weekdays_given == {False} and repeat == "weekdays" and (length := (end - start) % _DAY):
        starts = (day * _DAY + start for day in range(5))
        return [recurring(begin, begin + length, _WEEK) for begin in starts]
    raise _unknown_days(draft)


def _unknown_days(draft: DowntimeDraft) -> InputError:
    remedy = 'write "22:00 to 06:00 daily", "friday 22:00 to monday 06:00 weekly", or two dates'
    return draft.at.error("cannot tell on which days this downtime falls", remedy)


def _week_so_far(at: Word, clock: Clock) -> Number:
    if clock.start is None:
        raise at.error("days and times of day need a calendar", values.NEEDS_CALENDAR)
    midnight = clock.start.replace(hour=0, minute=0, second=0)
    return clock.start.weekday() * _DAY + hours(clock.start - midnight)


def _hour_of_week(words: list[Word]) -> Number:
    *day, time = words
    hour = values.time_of_day(time.text)
    if hour is None:
        raise time.error(f"{quoted(time.text)} is not a time of day", "write one such as 06:00")
    if not day:
        return hour
    for index, name in enumerate(WEEKDAYS):
        if day[0].key in (name, name[:3]):
            return index * _DAY + hour
    raise day[0].error(f"{quoted(day[0].text)} is not a weekday", suggestion(day[0].key, WEEKDAYS))
