"""Jobs that may take any place in their class get a class of their own, with the same setups."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from bseq.core.problem import END, START, Problem, Setup, all_setups
from bseq.core.setups import Pair


def with_twin_class(problem: Problem, jobs: Collection[str]) -> Problem:
    chosen = [job for job in problem.jobs if job.name in jobs]
    if not chosen or problem.free_order or len(problem.chains[chosen[0].job_class]) == len(chosen):
        return problem
    original = next(one for one in problem.classes if one.name == chosen[0].job_class)
    # No name that a user writes ends in a space.
    name, twin = original.name, f"{original.name} "
    wider = replace(problem, classes=(*problem.classes, replace(original, name=twin)))

    def doubled(setups: Mapping[Pair, Setup]) -> Mapping[Pair, Setup]:
        seen, others = replace(wider, setups=setups), [one.name for one in problem.classes]
        added = {(other, twin): seen.setup(other, name) for other in (START, *others)}
        added |= {(twin, other): seen.setup(name, other) for other in (*others, END)}
        return all_setups(seen).changed(added | {(twin, twin): seen.setup(name, name)})

    return replace(
        wider,
        jobs=tuple(replace(job, job_class=twin) if job.name in jobs else job for job in wider.jobs),
        setups=doubled(problem.setups),
        lines=tuple(
            line if line.setups is None else replace(line, setups=doubled(line.setups))
            for line in problem.lines
        ),
    )
