"""Where each job can run, and what it takes there at best."""

from functools import cached_property

from bseq.timing.instance import Instance

# A whole run between two cleans, in the parts that `Reach.wear` counts.
WHOLE_RUN = 1 << 30


def wear_on(instance: Instance, line: int, job: int) -> int:
    own = instance.lines[line]
    return own.has_cleans and (1 if own.counts_jobs else instance.duration[line][job])


class Reach:
    """`lines` has those that may take each job, and can run it between two cleans."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        columns = map(self._takes, range(len(instance.lines)))
        takers = list(zip(*columns, strict=True))
        numbered = {
            flags: tuple(line for line, takes in enumerate(flags) if takes) for flags in set(takers)
        }
        self.lines = list(map(numbered.__getitem__, takers))

    def _takes(self, line: int) -> list[bool]:
        instance, own = self.instance, self.instance.lines[line]
        if not own.has_cleans or own.counts_jobs:
            return list(instance.may_run[line])
        timed = zip(instance.may_run[line], instance.duration[line], strict=True)
        return [may and length <= own.most_wear for may, length in timed]

    @cached_property
    def states(self) -> list[set[int]]:
        """The classes that each line may run."""
        states: list[set[int]] = [set() for _ in self.instance.lines]
        of_jobs = (job.state for job in self.instance.jobs)
        for state, lines in set(zip(of_jobs, self.lines, strict=True)):
            for line in lines:
                states[line].add(state)
        return states

    @cached_property
    def time(self) -> list[int]:
        by_job = zip(zip(*self.instance.duration, strict=True), self.lines, strict=True)
        return [min(map(lengths.__getitem__, lines), default=0) for lengths, lines in by_job]

    @cached_property
    def wear(self) -> list[int]:
        """The least part of a run between cleans that each job uses up."""
        instance = self.instance
        if not any(line.has_cleans for line in instance.lines):
            return [0] * len(instance.jobs)
        most = [max(1, line.most_wear) for line in instance.lines]
        return [
            min((wear_on(instance, one, job) * WHOLE_RUN // most[one] for one in lines), default=0)
            for job, lines in enumerate(self.lines)
        ]
