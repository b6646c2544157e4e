"""A repair that passes along a schedule, and changes it only where the model's rules are broken.

Constraints that the order outside a window plainly breaks are waived until the window reaches them.
So a good schedule stays good, and what cannot be settled in one window is pushed on to the next.
"""

from random import Random

from bseq.backends.lns.attempts import Attempt, Parts, Tried
from bseq.backends.lns.openings import Layout, Shop, far_from, window
from bseq.backends.lns.rooms import room_around, room_in
from bseq.backends.protocol import Found

# A window that cannot be mended is tried again in the next size.
_SIZES = (12, 18, 27)
_STRIDE, _EFFORT = 5, 0.08
# Most of that would go into a plant's presolve, and the first times that it finds are poor.
_PLANT_EFFORT = 0.5


def mended(parts: Parts, shop: Shop, guide: Found, backward: bool, seed: int) -> Tried:
    """It finds nothing where times, and not just the order, break a rule."""
    random, order, effort = Random(seed), parts.request.order, 0.0

    def as_it_is(found: Found) -> Attempt:
        room = room_around(Layout.of(found, shop), shop, order, 0)
        return Attempt(room, found, _EFFORT, seed, lenient=True)

    broken, places = parts.waived(as_it_is(guide)), range(0, len(guide.order) + 1, _STRIDE)
    most_effort = _PLANT_EFFORT if shop.lines > 1 else _EFFORT
    # To time a whole plant anew takes longer than a window has, so distant jobs first keep theirs.
    pinnings = (True, False) if shop.lines > 1 else (False,)
    windows = [(size, pins) for pins in pinnings for size in _SIZES]
    is_changed = False
    for place in places[::-1] if backward else places:
        for size, pins in windows if broken else ():
            layout = Layout.of(guide, shop)
            opening = window(layout, shop, size, place / places.stop, random)
            room = room_in(opening, layout, shop, order)
            pinned = far_from(opening, layout) if pins and guide.ends else ()
            attempt = Attempt(room, guide, most_effort, seed, pinned, lenient=True, soon=pins)
            if parts.waived(attempt) == broken and not is_changed:
                break
            tried = parts.solve(attempt)
            effort += tried.effort
            if tried.found:
                # The next window takes up what this one has disturbed.
                is_changed = tried.waived < (broken or 0)
                guide, broken = tried.found, tried.waived
                break
        else:
            return Tried(guide if broken == 0 and effort else None, False, effort)
    return Tried(None if broken else guide, False, effort)
