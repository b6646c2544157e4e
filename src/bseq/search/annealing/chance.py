"""Random numbers for the kernels: Marsaglia's xorshift, which cannot overflow."""

from bseq.search.annealing.pulse import Dice
from bseq.search.compiling import part

# Shifting a signed number to the right drags its sign along.
_LOW_57_BITS = 2**57 - 1
_RANGE = 2**31


@part
def _draw(search: Dice) -> int:
    bits = search.status[0].random
    bits ^= bits << 13
    bits ^= (bits >> 7) & _LOW_57_BITS
    bits ^= bits << 17
    search.status[0].random = bits
    return (bits >> 32) & (_RANGE - 1)


@part
def below(search: Dice, count: int) -> int:
    return _draw(search) * count >> 31


@part
def uniform(search: Dice) -> float:
    return _draw(search) / _RANGE


@part
def exponential(search: Dice) -> float:
    return search.exponentials[below(search, len(search.exponentials))]  # type: ignore[no-any-return]
