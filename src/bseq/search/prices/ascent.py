"""Climbing a smooth concave function, by limited-memory BFGS with a floor under each variable.

SciPy's calls BLAS, whose sums differ between machines, and a limit by work promises one answer.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

from bseq.search.arrays import Flags, Floats

_MEMORY = 24
_ENOUGH_GAIN = 1e-4
_MOST_TRIES = 8


def dot(one: Floats, other: Floats) -> float:
    return float((one * other).sum())


class Ascent:
    """`function` gives a value and its gradient. `stride` is the first step, for a slope of 1."""

    def __init__(
        self,
        function: Callable[[Floats], tuple[float, Floats]],
        point: Floats,
        floor: Floats,
        stride: float,
    ) -> None:
        self.function, self.point, self.floor, self.stride = function, point, floor, stride
        self.value, self.slope = function(point)
        self._history: deque[tuple[Floats, Floats, float]] = deque(maxlen=_MEMORY)
        self._longest = 8 * stride

    def resume(self, point: Floats, floor: Floats, kept: Flags, sharper: float) -> None:
        """Go on with a function that has changed a little, and is so many times `sharper`.
        Its variables are those `kept`, and then some new ones."""

        def carried(vector: Floats) -> Floats:
            return np.concatenate([vector[kept], np.zeros(len(point) - kept.sum())])

        pairs = [(carried(move), sharper * carried(bend)) for move, bend, _ in self._history]
        curved = ((move, bend, dot(move, bend)) for move, bend in pairs)
        self._history = deque((one for one in curved if one[2] > 0), _MEMORY)
        self.point, self.floor, self.stride = point, floor, self.stride / sharper
        self.value, self.slope = self.function(point)

    def step(self) -> bool:
        """False if it finds no way up."""
        direction = self._direction()
        if not (longest := float(np.abs(direction).max())):
            return False
        share = min(1.0, self._longest / longest)
        for _ in range(_MOST_TRIES):
            point = np.maximum(self.point + share * direction, self.floor)
            move = point - self.point
            promised = dot(self.slope, move)
            value, slope = self.function(point)
            gain = value - self.value
            if gain > max(0.0, _ENOUGH_GAIN * promised):
                self._accept(point, value, slope)
                self._longest = max(self._longest / 2, 4 * share * longest)
                return True
            # To the top of the parabola through what is known.
            share *= min(0.5, max(0.1, promised / (2 * (promised - gain) or 1)))
        had_history = bool(self._history)
        self._history.clear()
        return had_history

    def _accept(self, point: Floats, value: float, slope: Floats) -> None:
        move = point - self.point
        bend = (self.slope - slope) * (move != 0)
        if (curve := dot(move, bend)) > 1e-4 * dot(move, self.slope) > 0:
            self._history.append((move, bend, curve))
            self.stride = curve / dot(bend, bend)
        else:
            self.stride *= 4
        self.point, self.value, self.slope = point, value, slope

    def _direction(self) -> Floats:
        free = (self.point > self.floor) | (self.slope > 0)
        direction, shares = self.slope * free, []
        for move, bend, curve in reversed(self._history):
            shares.append(dot(move, direction) / curve)
            direction -= shares[-1] * bend
        direction *= self.stride * free
        for (move, bend, curve), share in zip(self._history, reversed(shares), strict=True):
            direction += (share - dot(bend, direction) / curve) * move
        return np.asarray(direction * free)
