"""Downtime statements to stops on the time line."""

from bseq.core.clock import Clock, hours
from bseq.core.downtime import Downtime
from bseq.core.numbers import Number
from bseq.core.words import quoted, suggestion
from bseq.formats import values
from bseq.formats.draft import DowntimeDraft
from bseq.formats.source import Word

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY, _WEEK = 24, 168


def resolve_downtime(draft: DowntimeDraft, clock: Clock) -> list[Downtime]:
    repeat = draft.repeat[0].key if draft.repeat else None
    by_the_clock = any(
        len(end) > 1 or values.time_of_day(end[0].text) is not None for end in draft.ends
    )
    if not draft.ends or by_the_clock or repeat == "weekdays":
        return _on_the_calendar(draft, repeat, clock)
    start, end = (values.moment(words[0], clock) for words in draft.ends)
    if end <= start:
        raise draft.ends[1][0].error("this downtime does not end after it starts", "swap its times")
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


def _on_the_calendar(draft: DowntimeDraft, repeat: str | None, clock: Clock) -> list[Downtime]:
    now = _week_so_far(draft.at, clock)

    def recurring(start: Number, end: Number, period: int) -> Downtime:
        # Begin one period early: the calendar may start inside a stop.
        first = (start - now) % period - period
        return Downtime(first, first + (end - start) % period, period, draft.at.location)

    if not draft.ends:
        return [recurring(5 * _DAY, _WEEK, _WEEK)]
    start, end = map(_hour_of_week, draft.ends)
    weekdays_given = {len(words) > 1 for words in draft.ends}
    if weekdays_given == {True} and repeat == "weekly" and (end - start) % _WEEK:
        return [recurring(start, end, _WEEK)]
    if weekdays_given == {False} and repeat == "daily" and (end - start) % _DAY:
        return [recurring(start, end, _DAY)]
    if weekdays_given == {False} and repeat == "weekdays" and (length := (end - start) % _DAY):
        starts = (day * _DAY + start for day in range(5))
        return [recurring(begin, begin + length, _WEEK) for begin in starts]
    remedy = 'write "22:00 to 06:00 daily", "friday 22:00 to monday 06:00 weekly", or two dates'
    raise draft.at.error("cannot tell on which days this downtime falls", remedy)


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
    for index, name in enumerate(_WEEKDAYS):
        if day[0].key in (name, name[:3]):
            return index * _DAY + hour
    raise day[0].error(f"{quoted(day[0].text)} is not a weekday", suggestion(day[0].key, _WEEKDAYS))
