"""The annealer's inner loop: change a stretch of the line, and time only what that disturbs.

A job that is turned down keeps a place in the line, and takes no time. A job that would pass its
limit is set back to it, and the difference counts as a violation, so that the search can cross
infeasible ground.
"""

from bseq.solving.search.arrays import (
    CLASS,
    DELAY,
    DUE,
    DURATION,
    EARLY,
    FLOW,
    HOLD,
    LATE,
    LIMIT,
    MAKESPAN,
    MAX_LATENESS,
    MOST,
    OPTIONAL,
    PAUSABLE,
    READY,
    REJECTION,
    TARGET,
    Floats,
    Ints,
)
from bseq.solving.search.compiling import compiled, part

# Layers of `places` and `costs`.
NOW, TRIAL, BEST = range(3)
# Columns of `places`. Place 0 is the start, and the last is the teardown. The last three are of
# the waiting pass: the job's own end, and the start and class of the first job from here on.
JOB, END, STATE, WORST, LATE_END, NEXT_START, NEXT_CLASS = range(7)
# Columns of `marks`, by job.
SKIPPED, PLACE, BEST_SKIPPED = range(3)
# Entries of `rules`. STEP is +1 or -1 along a class's chain, or 0 under free order.
BACKWARD, WAITING, STEP, HORIZON, TYPICAL_TIME, ANY_OPTIONAL = range(6)
# Entries of `heat`. A dry run counts the moves that it would take, and takes none.
TEMPERATURE, PENALTY, BEST_COST, UPHILL, TAKEN, VIOLATION, DRY_RUN = range(7)


@part
def _fit(shifts: Ints, ready: int, length: int, pauses: int) -> tuple[int, int]:
    """As `Shifts.earliest`. The rows are the opens and the closes."""
    last = shifts.shape[1] - 1
    if last == 0:
        return ready, ready + length
    shift, high = 0, last
    while shift < high:
        middle = (shift + high) >> 1
        if shifts[1, middle] < ready:
            shift = middle + 1
        else:
            high = middle
    start = max(ready, shifts[0, shift])
    while shift < last and start + (1 if pauses else length) > shifts[1, shift]:
        shift += 1
        start = shifts[0, shift]
    end = start + length
    while shift < last and end > shifts[1, shift]:
        end += shifts[0, shift + 1] - shifts[1, shift]
        shift += 1
    return start, end


@part
def _propose(
    jobs: Ints, places: Ints, marks: Ints, heads: Ints, rules: Ints, dice: Floats, move: int
) -> tuple[int, int, int]:
    """Write a changed stretch into the trial layer. Returns it, and a job to turn down or take."""
    count = len(jobs)
    kind, way = dice[move, 0], 1 if dice[move, 1] < 0.5 else -1
    size, reach = 2 * dice[move, 1] - (way < 0), dice[move, 3]
    first = 1 + int(dice[move, 2] * count)
    own, flipped = jobs[places[NOW, first, JOB], CLASS], -1
    if rules[ANY_OPTIONAL] and size > 0.9 and jobs[places[NOW, first, JOB], OPTIONAL]:
        flipped = places[NOW, first, JOB]
    # Two blocks, near and far, change places. Each is measured along `way` from `first`.
    room = count - first + 1 if way > 0 else first
    near = 2 + int((size - 0.3) * 12) if 0.3 < size < 0.55 else 1
    if 0.55 <= size < 0.9:
        # The rest of a batch, or where that is one job, a longer run.
        while near < room and jobs[places[NOW, first + way * near, JOB], CLASS] == own:
            near += 1
        near = near if near > 1 else 2 + int((size - 0.55) ** 2 * 120)
    span = near + 1 + int(reach * reach * reach * min(count, 64))
    far = span - near
    if kind < 0.3 and len(heads) <= count:
        # Up to the next job of the same class, so that two batches join.
        span = near + 1
        while (
            span < min(room, near + 100)
            and jobs[places[NOW, first + way * span, JOB], CLASS] != own
        ):
            span += 1
        far = span - near
    elif kind > 0.7:
        far = min(far, 1 if kind < 0.8 else near if kind < 0.9 else 1 + int((kind - 0.9) * 50))
    if flipped >= 0 and (span > room or reach < 0.3):
        places[TRIAL, first, JOB] = flipped
        return first, first + 1, flipped
    if span > room:
        return 0, 0, -1
    for offset in range(span):
        if 0.67 < kind <= 0.7:
            source = span - 1 - offset
        elif offset < far:
            source = span - far + offset
        else:
            source = offset - far + near if offset < span - near else offset - span + near
        places[TRIAL, first + way * offset, JOB] = places[NOW, first + way * source, JOB]
    low = first if way > 0 else first - span + 1
    if rules[STEP]:
        # Only the classes move: their jobs are dealt out again in order.
        for place in range(low + span - 1, low - 1, -1):
            heads[jobs[places[NOW, place, JOB], CLASS]] = places[NOW, place, JOB]
        for place in range(low, low + span):
            own = jobs[places[TRIAL, place, JOB], CLASS]
            places[TRIAL, place, JOB] = heads[own]
            heads[own] += rules[STEP]
    high = low + span
    while flipped < 0 and low < high and places[TRIAL, low, JOB] == places[NOW, low, JOB]:
        low += 1
    return low, high, flipped


@part
def _in_order(precedences: Ints, places: Ints, marks: Ints, low: int, high: int) -> bool:
    for place in range(low, high):
        marks[places[TRIAL, place, JOB], PLACE] = place
    holds = True
    for rule in range(len(precedences)):
        first, second = precedences[rule, 0], precedences[rule, 1]
        if marks[first, PLACE] > marks[second, PLACE]:
            holds = holds and marks[first, SKIPPED] + marks[second, SKIPPED] > 0
    for place in range(low, high):
        marks[places[NOW, place, JOB], PLACE] = place
    return holds


@part
def _time_forward(
    jobs: Ints, setup: Ints, forbidden: Ints, changeover: Floats, rates: Floats, weights: Floats,
    shifts: Ints, rules: Ints, places: Ints, marks: Ints, costs: Floats,
    low: int, high: int, penalty: float, tolerated: float,
) -> int:  # fmt: skip
    """Returns the place after the last that changed, or 0 once the move is past saving."""
    count, sums = len(jobs), len(weights)
    clock, state, worst = (
        places[NOW, low - 1, END],
        places[NOW, low - 1, STATE],
        places[NOW, low - 1, WORST],
    )
    rise = 0.0
    for place in range(low, count + 2):
        if place >= high:
            places[TRIAL, place, JOB] = places[NOW, place, JOB]
            if state == places[NOW, place - 1, STATE] and worst == places[NOW, place - 1, WORST]:
                if clock == places[NOW, place - 1, END]:
                    return place
                if clock > places[NOW, place - 1, END] and rise > tolerated:
                    return 0
        job = places[TRIAL, place, JOB]
        violation = 0
        if place <= count and marks[job, SKIPPED]:
            for one in range(sums):
                costs[TRIAL, place, 1 + one] = rates[one, job, REJECTION]
        else:
            to = jobs[job, CLASS] if place <= count else 0
            violation = forbidden[state, to] * rules[TYPICAL_TIME]
            if setup[state, to]:
                clock = _fit(shifts, clock, setup[state, to], 0)[1]
            if place > count:
                violation += max(0, clock - rules[HORIZON])
                for one in range(sums):
                    closing = weights[one, MAKESPAN] * clock + weights[one, MAX_LATENESS] * worst
                    costs[TRIAL, place, 1 + one] = changeover[one, state, to] + closing
            else:
                ready = max(clock, jobs[job, READY])
                start, clock = _fit(shifts, ready, jobs[job, DURATION], jobs[job, PAUSABLE])
                past_due = max(0, (start if rules[BACKWARD] else clock) - jobs[job, DUE])
                for one in range(sums):
                    cost = changeover[one, state, to] + rates[one, job, DELAY] * past_due
                    cost += weights[one, LATE] * (past_due > 0)
                    costs[TRIAL, place, 1 + one] = cost + weights[one, FLOW] * (
                        clock - jobs[job, READY]
                    )
                    if weights[one, MAX_LATENESS]:
                        worst = max(worst, past_due)
                violation += max(0, clock - jobs[job, LIMIT])
                clock = min(clock, jobs[job, LIMIT])
            state = to
        places[TRIAL, place, END], places[TRIAL, place, STATE] = clock, state
        places[TRIAL, place, WORST], costs[TRIAL, place, 0] = worst, violation
        rise += costs[TRIAL, place, 1] - costs[NOW, place, 1]
        rise += penalty * (violation - costs[NOW, place, 0])
    return count + 2


@part
def _time_waiting(
    jobs: Ints, setup: Ints, rates: Floats, weights: Floats, shifts: Ints, rules: Ints,
    places: Ints, marks: Ints, costs: Floats, low: int, high: int,
) -> int:  # fmt: skip
    """From last to first, let jobs wait where that is free. Returns the first place that changed.

    `shifts` are mirrored.
    """
    count, sums, horizon = len(jobs), len(weights), rules[HORIZON]
    clock, state = horizon, 0
    if high <= count + 1:
        clock, state = places[NOW, high, NEXT_START], places[NOW, high, NEXT_CLASS]
    for place in range(high - 1, 0, -1):
        if place < low:
            if (
                clock == places[NOW, place + 1, NEXT_START]
                and state == places[NOW, place + 1, NEXT_CLASS]
            ):
                return place + 1
            for column in range(LATE_END):
                places[TRIAL, place, column] = places[NOW, place, column]
            for column in range(1 + sums):
                costs[TRIAL, place, column] = costs[NOW, place, column]
        job, soonest = places[TRIAL, place, JOB], places[TRIAL, place, END]
        end, early = soonest, 0
        if place > count:
            for one in range(sums):
                clock = min(clock, soonest) if weights[one, MAKESPAN] else clock
        elif not marks[job, SKIPPED]:
            own = jobs[job, CLASS]
            if setup[own, state]:
                clock = horizon - _fit(shifts, horizon - clock, setup[own, state], 0)[1]
            limit = max(soonest, min(clock, jobs[job, HOLD]))
            back = _fit(shifts, horizon - limit, jobs[job, DURATION], jobs[job, PAUSABLE])
            clock, end, state = horizon - back[1], max(soonest, horizon - back[0]), own
            early = max(0, jobs[job, TARGET] - end)
        for one in range(sums):
            cost = rates[one, min(job, count - 1), EARLY] * early + weights[one, FLOW] * (
                end - soonest
            )
            costs[TRIAL, place, 1 + sums + one] = cost
        places[TRIAL, place, LATE_END] = end
        places[TRIAL, place, NEXT_START], places[TRIAL, place, NEXT_CLASS] = clock, state
    return 1


@compiled
def make_moves(
    jobs: Ints, setup: Ints, forbidden: Ints, changeover: Floats, rates: Floats, weights: Floats,
    shifts: Ints, mirrored: Ints, precedences: Ints, rules: Ints, places: Ints, marks: Ints,
    heads: Ints, costs: Floats, totals: Floats, heat: Floats, dice: Floats, afresh: bool,
) -> None:  # fmt: skip
    """One move for each row of `dice`. `afresh` first takes the whole trial layer as it is.

    `costs` and `totals` hold the violation, then each sum, then each sum's part from waiting.
    """
    count, sums = len(jobs), len(weights)
    columns = 1 + sums * (2 if rules[WAITING] else 1)
    copied_at = -count
    for move in range(len(dice)):
        forced = afresh and move == 0
        low, high, flipped = 1, count + 2, -1
        if not forced:
            low, high, flipped = _propose(jobs, places, marks, heads, rules, dice, move)
        if low >= high:
            continue
        if flipped >= 0:
            marks[flipped, SKIPPED] ^= 1
        tolerated = 1e300 if forced else heat[TEMPERATURE] * dice[move, 4]
        rise = 1e301
        if forced or len(precedences) == 0 or _in_order(precedences, places, marks, low, high):
            # Waiting can win back about what the stretch pays for it now, and a cap any amount.
            sure = tolerated if sums == 1 or heat[VIOLATION] == 0 else 1e300
            for place in range(low, high if rules[WAITING] else low):
                sure += costs[NOW, place, 1 + sums]
            high = _time_forward(
                jobs, setup, forbidden, changeover, rates, weights, shifts, rules, places, marks,
                costs, low, high, heat[PENALTY], sure,
            )  # fmt: skip
            if high and rules[WAITING]:
                low = _time_waiting(
                    jobs, setup, rates, weights, mirrored, rules, places, marks, costs, low, high
                )
            if high:
                for column in range(1 + sums):
                    totals[TRIAL, column] = totals[NOW, column]
                for column in range(columns):
                    change = 0.0
                    for place in range(low, high):
                        change += costs[TRIAL, place, column] - costs[NOW, place, column]
                    totals[TRIAL, column if column <= sums else column - sums] += change
                violation = totals[TRIAL, 0]
                for cap in range(1, sums):
                    excess = max(0.0, totals[TRIAL, 1 + cap] - weights[cap, MOST])
                    violation += (
                        excess * count * rules[TYPICAL_TIME] / (count + weights[cap, MOST] + 1)
                    )
                rise = (
                    totals[TRIAL, 1]
                    - totals[NOW, 1]
                    + heat[PENALTY] * (violation - heat[VIOLATION])
                )
        heat[UPHILL] += rise > 0
        heat[TAKEN] += 0 < rise <= tolerated
        if rise > tolerated or heat[DRY_RUN]:
            if flipped >= 0:
                marks[flipped, SKIPPED] ^= 1
            continue
        heat[VIOLATION] = violation
        for column in range(1 + sums):
            totals[NOW, column] = totals[TRIAL, column]
        for place in range(low, high):
            for column in range(places.shape[2] if rules[WAITING] else LATE_END):
                places[NOW, place, column] = places[TRIAL, place, column]
            for column in range(columns):
                costs[NOW, place, column] = costs[TRIAL, place, column]
            if place <= count:
                marks[places[NOW, place, JOB], PLACE] = place
        # Copying a long line at every step down would take most of the time.
        if (
            violation == 0
            and totals[NOW, 1] < heat[BEST_COST]
            and (move - copied_at) * 300 >= count
        ):
            heat[BEST_COST], copied_at = totals[NOW, 1], move
            for place in range(1, count + 1):
                places[BEST, place, JOB] = places[NOW, place, JOB]
                places[BEST, place, END] = places[NOW, place, LATE_END if rules[WAITING] else END]
                marks[place - 1, BEST_SKIPPED] = marks[place - 1, SKIPPED]
