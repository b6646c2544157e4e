"""Fitting one piece of work between downtime.

Before a calendar's first shift and after its last, it counts as up, so that every question has an
answer: callers compare it with their own limits. Numba compiles these functions as they stand.
"""

from typing import NamedTuple

from bseq.timing.instance import Instance


class Span(NamedTuple):
    start: int
    end: int


def shift_at(instance: Instance, calendar: int, time: int) -> int:
    """The last shift that has opened by then, or else the first."""
    low, high = instance.calendars[calendar].first_shift, instance.calendars[calendar].last_shift
    while low < high:
        middle = (low + high + 1) >> 1
        if instance.shifts[middle].opens <= time:
            low = middle
        else:
            high = middle - 1
    return low


def soonest(instance: Instance, calendar: int, ready: int, length: int, pauses: bool) -> Span:
    """Work that begins at `ready`, or as soon after as it can."""
    shifts, last = instance.shifts, instance.calendars[calendar].last_shift
    if instance.calendars[calendar].first_shift == last:
        return Span(ready, ready + length)
    shift, start = shift_at(instance, calendar, ready), ready
    unbroken = min(length, 1) if pauses else length
    while shift < last and start + unbroken > shifts[shift].closes:
        shift += 1
        start = shifts[shift].opens
    end = start + length
    while shift < last and end > shifts[shift].closes:
        end += shifts[shift + 1].opens - shifts[shift].closes
        shift += 1
    return Span(start, end)


def latest(instance: Instance, calendar: int, limit: int, length: int, pauses: bool) -> Span:
    """Work that ends at `limit`, or as little before as it can."""
    shifts, first = instance.shifts, instance.calendars[calendar].first_shift
    if instance.calendars[calendar].last_shift == first:
        return Span(limit - length, limit)
    shift, end = shift_at(instance, calendar, limit), limit
    if shift < instance.calendars[calendar].last_shift:
        end = min(limit, shifts[shift].closes)
    unbroken = min(length, 1) if pauses else length
    while shift > first and end - unbroken < shifts[shift].opens:
        shift -= 1
        end = shifts[shift].closes
    start = end - length
    while shift > first and start < shifts[shift].opens:
        start -= shifts[shift].opens - shifts[shift - 1].closes
        shift -= 1
    return Span(start, end)
