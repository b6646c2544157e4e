"""Colours as people write them, to `#rrggbb`."""

import re
from contextlib import suppress

_HEX = re.compile(r"#(?:[0-9a-f]{3}){1,2}")
# Common on a plant's product list, and missing from CSS.
_TRADE_NAMES = {
    "amber": "#ffbf00",
    "anthracite": "#383e42",
    "bronze": "#cd7f32",
    "burgundy": "#800020",
    "charcoal": "#36454f",
    "copper": "#b87333",
    "cream": "#fffdd0",
    "lilac": "#c8a2c8",
    "mint": "#98ff98",
    "mustard": "#e1ad01",
    "navyblue": "#000080",
    "ochre": "#cc7722",
    "offwhite": "#faf9f6",
    "sand": "#c2b280",
}


def colour_named(text: str) -> str | None:
    """`#fff`, `#FFFFFF`, `White` or `light blue`; None for any other text."""
    name = re.sub(r"[\s_-]", "", text.casefold())
    if not (name.isalpha() or _HEX.fullmatch(name)):
        return None
    import webcolors

    with suppress(ValueError):
        return str(webcolors.normalize_hex(name) if name[0] == "#" else webcolors.name_to_hex(name))
    return _TRADE_NAMES.get(name)
