"""Units as headers, number formats and cells name them."""

import re
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from bseq.core.numbers import Number

HOURS_IN: dict[str, Number] = {
    "hours": 1,
    "minutes": Fraction(1, 60),
    "seconds": Fraction(1, 3600),
    "days": 24,
    "weeks": 168,
}
TIME_UNITS = {
    spelling: unit
    for unit, spellings in {
        "hours": "h hr hrs hour hours std stunde stunden heure heures hora horas uur uren ore"
        " godz godzin hod timer timmar ч час часы 小时 時間",
        "minutes": "m mn min mins minute minutes minuten minuto minutos minuti minut minuty"
        " minuter minutter dk dakika perc мин минут минуты 分 分钟 分鐘",
        "seconds": "s sec secs second seconds sek sekunden sekunde seg segundos secondes"
        " secondi seconden sekund сек 秒",
        "days": "d day days tag tage jour jours días dias giorni dagen dni дней 天",
        "weeks": "w wk wks week weeks wochen semanas semaines",
    }.items()
    for spelling in spellings.split()
}
# What a quantity is counted in. Two spellings of one measure share a name.
_MEASURES = {
    spelling: spellings.split()[0]
    for spellings in (
        *("g gram grams", "kg kgs kilo kilos", "t ton tons tonne tonnes", "lb lbs", "gal gallons"),
        *("ml", "l ltr litre litres liter liters", "hl", "m3 m³", "m2 m²", "km", "ft"),
        *("m metre metres meter meters", "pcs pc piece pieces unit units ea each stk"),
        *("cases case", "pallets pallet", "boxes box", "sheets sheet", "bottles bottle"),
    )
    for spelling in spellings.split()
}
# Outside brackets these are more often something else, as in "Due day" and "Line M".
_WEAK = {"m", "s", "d", "w", "day", "week", "wk", "tag", "jour", "second"}
_WEAK |= {"perc", "dk", "ore", "seg", "timer", "hod", "dni", "時間"}
_STRONG = frozenset(("hours", "hrs", "minutes", "mins", "seconds", "secs", "minuten", "stunden"))
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_WORD = re.compile(r"[^\W_]+|/")
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_PER = ("/", "per", "pro", "por", "par", "je")
_CYCLE_WORDS = ("cycle", "takt", "taktzeit", "zykluszeit", "stückzeit", "ciclo")
_SHORT_RATES = {"ph": "hours", "pph": "hours", "uph": "hours", "tph": "hours", "bph": "hours"}
_SHORT_RATES |= dict.fromkeys(("ppm", "upm", "bpm", "cpm"), "minutes")
_FORMAT_TEXT = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|([€$£¥%/ ])')
_CURRENCY = re.compile(r"[€$£¥]|\b(?:eur|usd|gbp|chf)\b", re.I)


class RateUnit(NamedTuple):
    """An `inverse` rate is a time for each piece."""

    time: str
    inverse: bool = False


def words_in(label: str) -> list[str]:
    return _WORD.findall(_HUMP.sub(" ", label).casefold())


@lru_cache(maxsize=256)
def time_unit(label: str) -> str | None:
    """Minutes for "Run time (min)", "changeover_min" and "Minutes", but not for "Min time"."""
    words = words_in(label)
    # "24 hours" is an amount, as in "Line with 24 hours".
    words = [w for before, w in zip(["", *words], words, strict=False) if not before.isdigit()]
    said = [word for word in words if word in _STRONG]
    said += (word for word in words[:1] if word in ("hour", "minute", "day") and words[1:] == ["s"])
    for inside in map(words_in, _BRACKETED.findall(label)):
        said += inside[-1:] if inside[:-1] in ([], ["in"], ["decimal"]) else []
    said += (word for before, word in pairwise(words) if before == "in")
    if words and (words[-1] not in _WEAK or label[-2:-1] in ("_", "/")):
        said += words[-1:]
    return next((TIME_UNITS[word] for word in said if word in TIME_UNITS), None)


def title_unit(title: str) -> str | None:
    """Free text must be plainer than a header: "Plan for the next days" names no unit."""
    unit = time_unit(title)
    plain = unit not in ("days", "weeks") or re.search(rf"(?i)\bin {unit}|[(\[]{unit}", title)
    return unit if plain else None


@lru_cache(maxsize=256)
def rate_unit(label: str) -> RateUnit | None:
    """For "pcs/min", "per hour" and "s per piece"."""
    words = words_in(label)
    for before, word, after in zip(["", *words], words, [*words[1:], ""], strict=False):
        if word in _SHORT_RATES:
            return RateUnit(_SHORT_RATES[word])
        if word in _PER and after in TIME_UNITS and (after != "m" or before not in TIME_UNITS):
            return RateUnit(TIME_UNITS[after])
        if word in _PER and before in TIME_UNITS and (after in _MEASURES or after == "item"):
            return RateUnit(TIME_UNITS[before], inverse=True)
    return None


@lru_cache(maxsize=256)
def cycle_unit(label: str) -> RateUnit | None:
    """For "Cycle time (s)", where that is given as a rate."""
    unit = time_unit(label) if set(words_in(label)).intersection(_CYCLE_WORDS) else None
    return RateUnit(unit, inverse=True) if unit else None


@lru_cache(maxsize=256)
def counts_shifts(label: str) -> bool:
    """Only the plant knows how long one is."""
    return not {"shifts", "schichten", "turnos"}.isdisjoint(words_in(label))


@lru_cache(maxsize=256)
def counts_days(label: str) -> bool:
    """Whether it may number days or weeks, as "Due week" does."""
    return not {"day", "week", "wk", "cw", "kw"}.isdisjoint(words_in(label))


def is_per_something(label: str) -> bool:
    return any(word in _PER for word in words_in(label))


@lru_cache(maxsize=256)
def measure(label: str) -> str | None:
    """kg for "Quantity (kg)" and for "kg/h"."""
    words = words_in(label)
    rate = rate_unit(label)
    if per := next((index for index, word in enumerate(words) if word in _PER), None):
        words = words[per:] if rate and rate.inverse else words[:per]
    return next((_MEASURES[word] for word in reversed(words) if word in _MEASURES), None)


def is_money(label: str) -> bool:
    return _CURRENCY.search(label) is not None


def is_unit(text: str) -> bool:
    """Whether this could stand in a row of units under a header."""
    fillers = (*_PER, "in", "date", "dd", "mm", "yy", "yyyy", "hh", "ss", "y", "n", "yes", "no")
    known = (TIME_UNITS, _MEASURES, _SHORT_RATES, fillers)
    words = words_in(_CURRENCY.sub("", text))
    return all(any(word in group for group in known) for word in words) or bool(rate_unit(text))


def without_unit(label: str) -> str:
    """The words of a header before its unit: "time" for "Time (min)" and for "time_min"."""
    # The output sheets mark a user's own column so.
    if "(yours)" in label:
        return label
    words = words_in(_BRACKETED.sub(" ", label))
    units = (*_PER, "in", *TIME_UNITS, *_MEASURES, *_SHORT_RATES, "eur", "usd", "gbp")
    while len(words) > 1 and words[-1] in units and words[-1] not in ("day", "week"):
        words.pop()
    return " ".join(words)


@lru_cache(maxsize=256)
def format_text(number_format: str) -> str:
    """What a number format shows beside the number: min for `0 "min"`."""
    parts = _FORMAT_TEXT.findall(number_format.partition(";")[0])
    return "".join(map("".join, parts)).strip()


def date_order(label: str) -> str | None:
    """dmy for "Due (dd/mm/yyyy)"."""
    found = re.search(r"(?i)\b(?:(dd|tt)[-./]mm|mm[-./]dd)[-./][yj]{2}", label)
    return None if found is None else "dmy" if found[1] else "mdy"
