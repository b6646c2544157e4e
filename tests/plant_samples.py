"""Small random problems that are plants."""

from itertools import count

from bseq.core.features import FEATURES
from bseq.core.objective import TERMS
from bseq.core.task import Task
from bseq.study.samples import sample_problem


def plants(first_seed, features=FEATURES, most_jobs=4):
    samples = (sample_problem(seed, TERMS, features, most_jobs) for seed in count(first_seed))
    return (problem for problem in samples if Task(problem, None).is_plant)
