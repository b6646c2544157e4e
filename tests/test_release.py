"""The two promises: programs written against the release work, and what it stored opens whole.

release/ holds files as the release, 67d75d9, read or wrote them. None of them is ever edited.
"""

import json
import re

import pytest
from support import cli, write
from surface import PARTS, RELEASE

import bseq
from bseq.formats.language.formatting import formatted
from bseq.formats.language.writing import problem_text

SURFACE = json.loads((RELEASE / "surface.json").read_text())
SAVED = ["paper", "bakery", "order-acceptance", "everything", "keywords"]


def problem(name):
    return bseq.load(RELEASE / "problems" / f"{name}.bseq")


def saved(name):
    return json.loads((RELEASE / "results" / f"{name}.json").read_text())


@pytest.mark.parametrize("part", SURFACE)
def test_nothing_that_was_released_is_gone_or_changed(part):
    now = PARTS[part]()
    assert [item for item in SURFACE[part] if item not in now] == []


@pytest.mark.parametrize("name", SAVED)
def test_a_released_problem_has_the_same_optimum(name):
    result = bseq.solve(problem(name)).to_dict()
    for key in ("status", "objective", "objectives", "bound"):
        assert result.get(key) == saved(name).get(key)


def test_the_released_paint_line_has_the_same_optimum():
    assert float(bseq.solve(problem("paint-line")).objective) == 529.15


def test_names_that_became_keywords_survive_fmt_and_convert():
    path = RELEASE / "problems" / "keywords.bseq"
    keywords = bseq.load(path)
    assert {job.name: job.time for job in keywords.jobs[-2:]} == {"quantity": 2, "lot": 1}
    assert bseq.parse(formatted(path.read_text(), "k"), path.parent) == keywords
    assert bseq.solve(bseq.parse(problem_text(keywords))).objective == 20


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
@pytest.mark.parametrize("name", SAVED)
def test_a_saved_result_opens_whole(name, suffix):
    review = bseq.verify(problem(name), RELEASE / "results" / f"{name}.{suffix}")
    assert (review.broken, review.timed_here) == ((), False)
    assert review.given.objective == pytest.approx(saved(name)["objective"])
    slots = [(slot.job, pytest.approx(float(slot.end))) for slot in review.given.schedule.slots]
    assert [(entry["job"], entry["end"]) for entry in saved(name)["schedule"]] == slots


@pytest.mark.parametrize("name", SAVED)
def test_a_sheet_begins_with_the_released_columns(folder, name):
    bseq.solve(problem(name)).save("plan.csv")
    header = (RELEASE / "results" / f"{name}.csv").read_text().splitlines()[0]
    assert (folder / "plan.csv").read_text().startswith(header)


@pytest.mark.parametrize(
    ("template", "name", "objective", "optimum"),
    [
        ("batch-limit.mzn.j2", "paper", None, 332),
        ("shelf-life.mzn.j2", "paper", None, 366),
        ("mip-a-as-printed.mzn.j2", "paper", None, 332),
        ("copy-of-plant.mzn.j2", "everything", None, 16),
        ("copy-of-dp.yaml.j2", "paper", None, 332),
        ("copy-of-dp.yaml.j2", "everything", "earliness + setup_cost", 16),
        ("copy-of-dp-priced.yaml.j2", "paper", None, 332),
    ],
)
def test_a_stored_template_has_the_same_optimum(template, name, objective, optimum):
    result = bseq.solve(problem(name), model=RELEASE / "models" / template, objective=objective)
    assert (result.status, result.objective) == ("optimal", optimum)


MINIZINC = "extra includes windows data variables constraints over_setups timing_terms search"
DYPDL = "extra dual_bounds variables target tables values"
SHARED = """jobs classes horizon JOB CLASS STATE TIME FOLLOWER class state members duration deadline
setup_time completion objective earliness_rate"""
WINDOWS = f"{SHARED} earliest latest"
CIRCUIT = "NODE dummy successor start"
POSITIONS = f"{WINDOWS} setup_cost POSITION sequence position state_at completion_at length_at"
MODELS = {
    "conceptual.mzn.j2": (f"{MINIZINC} implied", POSITIONS),
    "conceptual-backward.mzn.j2": (f"{MINIZINC} implied", POSITIONS),
    "mip-a.mzn.j2": (f"{MINIZINC} class_order", f"{WINDOWS} follows successor"),
    "mip-b.mzn.j2": (MINIZINC.replace(" over_setups", ""), f"{WINDOWS} precedes position"),
    "circuit.mzn.j2": (MINIZINC, f"{WINDOWS} {CIRCUIT}"),
    "plant.mzn.j2": (MINIZINC, f"{SHARED} {CIRCUIT} runs finish"),
    "flow.mzn.j2": (MINIZINC, f"{WINDOWS} ends waits stays leaves changes"),
    "dp-forward.yaml.j2": (DYPDL, "state clock next_1 duration ready limit due setup_time"),
    "dp-backward.yaml.j2": (DYPDL, "state clock next_1 duration ready limit due setup_time"),
    "dp-priced.yaml.j2": (DYPDL, "state clock next_1 duration ready limit due setup_time"),
}


@pytest.mark.parametrize("parent", MODELS)
def test_a_model_keeps_its_blocks_and_names(folder, parent):

    blocks, names = (words.split() for words in MODELS[parent])
    marks = (f"{{% block {b} %}}{{{{ super() }}}}<{b}>{{% endblock %}}" for b in blocks)
    write(f"mine.{parent}", "\n".join([f'{{% extends "{parent}" %}}', *marks]))
    case = {"mip-b.mzn.j2": "III", "dp-forward.yaml.j2": "II"}.get(parent, "I")
    paper = RELEASE / "problems" / "paper.bseq"
    text = cli("emit", paper, "--model", f"mine.{parent}", "--case", case).stdout
    assert [block for block in blocks if f"<{block}>" not in text] == []
    declared = r"(?:: |name: ){}\b"
    assert [name for name in names if not re.search(declared.format(name), text)] == []
