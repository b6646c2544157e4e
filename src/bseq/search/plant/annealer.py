"""One plan of a plant, and the batches of moves that change it."""

import numpy as np

from bseq.backends.found import plan_of
from bseq.backends.protocol import Found
from bseq.search.annealing.pulse import NO_COST
from bseq.search.annealing.steering import Steered
from bseq.search.arrays import Ints, as_arrays, column
from bseq.search.compiling import bound_to
from bseq.search.plant.kernel import move_in_plant
from bseq.search.plant.moves import DEALT, Move
from bseq.search.plant.state import FRESH, Node, new_search
from bseq.timing.instance import Instance, end_state
from bseq.timing.plan import NO_CLEAN, Placing, Plan


class NoStartError(Exception):
    """The plan to start from has jobs that wait for each other in a circle, or on wrong lines."""


def moves_for(instance: Instance) -> list[int]:
    several, batched = len(instance.lines) > 1, end_state(instance) <= len(instance.jobs)
    suits = {
        Move.JOIN: batched,
        Move.TRADE: batched and (several or not instance.ordered),
        Move.CROSS: several,
        Move.CROSS_SWAP: several,
        Move.SPLICE: several,
        Move.MATCH: several,
        Move.OUST: batched,
        Move.REJECT: any(job.optional for job in instance.jobs),
        Move.CLEAN: any(line.has_cleans for line in instance.lines),
        Move.REFRESH: bool(instance.crew or (several and instance.precedences)),
        Move.HOME: any(weights.moved for weights in instance.weights),
    }
    moves = [move.value for move in Move if suits.get(move, True)]
    if not batched or instance.ordered:
        return moves
    return moves + [move + DEALT for move in (Move.JOIN, Move.SHIFT, Move.SWAP, Move.OUST)]


class PlantAnnealer(Steered):
    def __init__(self, instance: Instance, seed: int) -> None:
        self.instance, arrays = instance, as_arrays(instance)
        self.search = new_search(arrays, seed, 2 * DEALT)
        column(self.search.crew.bookings, "clean_start")[:] = NO_CLEAN
        kernel = bound_to(move_in_plant, arrays, self.search)
        super().__init__(self.search, kernel, self.search.traits.typical_time)
        self._offer(moves_for(instance))

    @property
    def cost(self) -> int:
        return int(self.search.status[0].cost)

    def best(self) -> Found:
        return self._found(self.search.best, self.search.best_place, self.best_cost)

    def go_on_under(self, instance: Instance) -> None:
        """The same orders and cleans, under the plant's own rules or under easier ones."""
        now = self._found(self.search.nodes, self.search.place, None)
        self._bind(instance)
        self._take(plan_of(now._replace(ends=None), instance))

    def begin_under(self, instance: Instance, found: Found) -> None:
        """The same plant at other prices, so that no earlier plan counts as the best."""
        self.instance, self.status.best_cost = instance, NO_COST
        self._bind(instance)
        self.start_from(found)

    def _bind(self, instance: Instance) -> None:
        self.make_moves = bound_to(move_in_plant, as_arrays(instance), self.search)
        self.search.status[0].eased = instance is not self.instance
        self._offer(moves_for(instance))

    def _found(self, nodes: list[Node], places: Ints, cost: int | None) -> Found:
        jobs, lines = len(self.instance.jobs), len(self.instance.lines)
        order = np.lexsort((places[:jobs], column(nodes, "line")[:jobs]))
        order = order[column(nodes, "line")[order] < lines]
        keys = ("end", "line", "setup_start", "clean_start")
        ends, on, setups, cleans = (column(nodes, key)[order].tolist() for key in keys)
        teardowns = column(nodes, "setup_start")[jobs : jobs + lines].tolist()
        return Found(order.tolist(), ends, cost, Placing(on, setups, cleans, teardowns))

    def back_to_best(self) -> None:
        self._take(plan_of(self.best(), self.instance))

    def start_from(self, found: Found) -> None:
        self._take(plan_of(found, self.instance))
        self._first_penalty(len(self.instance.jobs))

    def _take(self, plan: Plan) -> None:
        running = {run.job for lane in plan for run in lane.runs}
        turned_down = [job for job in range(len(self.instance.jobs)) if job not in running]
        for line, order in enumerate([*(lane.order for lane in plan), turned_down]):
            self._lay(line, order)
        self._set_times(plan)
        self.status.afresh = True
        self.make_moves(1)
        if self.status.afresh:
            raise NoStartError

    def _lay(self, line: int, order: list[int]) -> None:
        search, jobs = self.search, self.instance.jobs
        by_class = sorted(order, key=lambda job: jobs[job].state)
        ordered = self.instance.ordered and line < len(self.instance.lines)
        if not search.takes[line, order].all() or (ordered and by_class != sorted(order)):
            raise NoStartError
        whole = [len(jobs) + len(search.lanes) + line, *order, len(jobs) + line]
        search.order[line, : len(whole)] = search.kept[line, : len(whole)] = whole
        search.place[whole], column(search.nodes, "line")[order] = range(len(whole)), line
        lane = search.lanes[line]
        lane.size, lane.kept_size, lane.stale_from = len(order), len(order), FRESH

    def _set_times(self, plan: Plan) -> None:
        nodes, runs = self.search.nodes, [run for lane in plan for run in lane.runs]
        numbers = [run.job for run in runs] + [
            len(self.instance.jobs) + n for n in range(len(plan))
        ]
        setups = [run.setup for run in runs] + [lane.teardown for lane in plan]
        cleans = [run.clean.start if run.clean else NO_CLEAN for run in runs]
        for field in ("setup_start", "setup_end", "start", "end", "wear"):
            column(nodes, field)[: len(self.instance.jobs) + len(self.search.lanes)] = 0
        column(nodes, "clean_start")[:] = NO_CLEAN
        column(nodes, "clean_start")[numbers[: len(runs)]] = cleans
        column(nodes, "cleaned")[:] = column(nodes, "clean_start") != NO_CLEAN
        column(nodes, "setup_start")[numbers], column(nodes, "setup_end")[numbers] = np.transpose(
            setups
        )
        column(nodes, "end")[numbers[: len(runs)]] = [run.work.end for run in runs]
