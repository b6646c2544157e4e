"""The CP-SAT model of a plant that a good modeller would write by hand. It states every rule.

Each line has a circuit through the jobs that it takes. Where no rule looks at the clock, there
are no times at all, only each line's load.
"""

from itertools import pairwise, permutations
from typing import NamedTuple

from ortools.sat.python import cp_model
from peer_protocol import seconds_left, serve, solve_by_cpsat

_sum = cp_model.LinearExpr.weighted_sum


class Turn(NamedTuple):
    """A job's times, and those of the clean and the setup before it."""

    clean_start: object
    cleaned: object
    setup_start: object
    setup_time: object
    setup_end: object
    start: object
    end: object
    wear: object


class Plant:
    def __init__(self, data):
        self.data, self.model, self.jobs = data, cp_model.CpModel(), data["jobs"]
        self.makespan, self.crew_work = self._time(), []
        self.costs = [data["makespan"] * self.makespan]
        self.turns = list(map(self._turn, self.jobs)) if data["timed"] else None
        takers = [[] for _ in self.jobs]
        for line in data["lines"]:
            for job, runs in self._line(line).items():
                takers[job].append(runs)
        for own in takers:
            self.model.add_exactly_one(own)
        if data["crew"]:
            self.model.add_cumulative(self.crew_work, [1] * len(self.crew_work), data["crew"])
        self.model.minimize(sum(self.costs))

    def _time(self, least=0, most=None):
        return self.model.new_int_var(least, self.data["horizon"] if most is None else most, "")

    def _turn(self, job):
        model, times = self.model, (self._time() for _ in range(3))
        run = (self._time(job["release"], job["deadline"]) for _ in range(2))
        turn = Turn(self._time(), model.new_bool_var(""), *times, *run, self._time())
        setup = model.new_interval_var(turn.setup_start, turn.setup_time, turn.setup_end, "")
        self.crew_work.append(setup)
        model.add(turn.clean_start <= turn.setup_start)
        model.add(turn.setup_end <= turn.start)
        model.add(turn.end <= self.makespan)
        if job["tardiness"]:
            model.add((late := self._time()) >= turn.end - job["due"])
            self.costs.append(job["tardiness"] * late)
        return turn

    def _line(self, line):
        """Node 0 is the line's start and end, and a job that runs elsewhere has a loop."""
        model, times = self.model, dict(line["jobs"])
        runs = {job: model.new_bool_var("") for job in times}
        node = {None: 0} | {job: number for number, job in enumerate(times, 1)}
        state = {None: 0} | {job: self.jobs[job]["state"] for job in times}
        arcs = {pair: model.new_bool_var("") for pair in permutations(node, 2)}
        unused = model.new_bool_var("")
        loops = [(0, 0, unused), *((node[job], node[job], ~runs[job]) for job in times)]
        model.add_circuit([*loops, *((node[a], node[b], arc) for (a, b), arc in arcs.items())])
        for own in runs.values():
            model.add_implication(unused, ~own)

        def total(matrix):
            amounts = [0 if b is None else matrix[state[a]][state[b]] for a, b in arcs]
            return _sum(list(arcs.values()), amounts)

        self.costs.append(total(line["setup_charge"]))
        if self.data["makespan"]:
            work = _sum(list(runs.values()), list(times.values()))
            model.add(work + total(line["setup_time"]) <= self.makespan)
        if self.turns:
            self._time_jobs(line, runs)
            self._time_arcs(line, arcs, state)
        return runs

    def _time_jobs(self, line, runs):
        model, work, chores = self.model, [], []
        for job, time in line["jobs"]:
            turn, here = self.turns[job], runs[job]
            model.add(turn.end == turn.start + time).only_enforce_if(here)
            work.append(model.new_optional_fixed_size_interval_var(turn.start, time, here, ""))
            windows = [[a, b - time] for a, b in line["shifts"] if b - a >= time]
            allowed = cp_model.Domain.from_intervals(windows)
            model.add_linear_expression_in_domain(turn.start, allowed).only_enforce_if(here)
            setup = turn.setup_start, turn.setup_time, turn.setup_end
            chores.append(model.new_optional_interval_var(*setup, here, ""))
            chores += self._clean(line["clean"], turn, time, here) if line["clean"] else ()
        model.add_no_overlap(work)
        for (_, closes), (opens, _) in pairwise(line["setup_shifts"]):
            chores.append(model.new_fixed_size_interval_var(closes, opens - closes, ""))
        # Unlike no-overlap, this lets a setup of no length lie anywhere.
        model.add_cumulative(chores, [1] * len(chores), 1)

    def _clean(self, rule, turn, time, here):
        model, cleaned = self.model, self.model.new_bool_var("")
        model.add_bool_or([~here, ~turn.cleaned, cleaned])
        model.add_implication(cleaned, here)
        least = 1 if rule["counts_jobs"] else time
        model.add_linear_constraint(turn.wear, least, rule["most"]).only_enforce_if(here)
        model.add(turn.clean_start + rule["time"] <= turn.setup_start).only_enforce_if(cleaned)
        self.costs.append(rule["charge"] * cleaned)
        span = turn.clean_start, rule["time"], cleaned
        self.crew_work.append(model.new_optional_fixed_size_interval_var(*span, ""))
        return self.crew_work[-1:]

    def _time_arcs(self, line, arcs, state):
        model, times, rule = self.model, dict(line["jobs"]), line["clean"]
        for (before, job), arc in arcs.items():
            if job is None:
                continue
            turn, change = self.turns[job], line["setup_time"][state[before]][state[job]]
            model.add(turn.setup_time == change).only_enforce_if(arc)
            if before is None:
                continue
            last = self.turns[before]
            model.add(last.end <= turn.clean_start).only_enforce_if(arc)
            if rule and not line["serves_as_clean"][state[before]][state[job]]:
                wear = last.wear + (1 if rule["counts_jobs"] else times[job])
                model.add(turn.wear >= wear).only_enforce_if(arc, ~turn.cleaned)


if __name__ == "__main__":
    serve(lambda data, seconds: solve_by_cpsat(Plant(data).model, seconds_left(seconds)))
