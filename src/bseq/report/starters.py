"""The files that `bseq init` and `bseq models new` write."""

from datetime import datetime, timedelta
from pathlib import Path

from bseq.formats.writing import name_text
from bseq.modelling.catalogue import Model
from bseq.report.tables import Rows, xlsx_bytes

_PROBLEM = """\
# One machine makes jobs of several classes. Light to dark is cheap; dark to light needs a wash.
problem "Colour line"

# A finished job waits for its deadline, at a cost of holding x time for each time unit.
class D holding 3/2 {
  job 1 time 6 deadline 21
  job 2 time 6 deadline 33
}
class E holding 2/3 {
  job 3 time 3 deadline 21
  job 4 time 9 deadline 33
}

# Every change of class needs a setup. "setup * -> * time 1" would cover them all.
setup start -> D time 3 cost 90
setup start -> E time 2 cost 60
setup D -> E time 1 cost 30
setup E -> D time 3 cost 90

minimize setup_cost + earliness
"""
_WITH_WORKBOOK = """\
# The orders and the changeovers are in the workbook. Times there are in hours.
problem "Colour line"
calendar starts 2027-03-01 06:00
downtime 22:00 to 06:00 daily

jobs from {book} sheet "Jobs"
classes from {book} sheet "Classes"
setup time from {book} sheet "Setup time"
setup cost from {book} sheet "Setup cost"

# With a column "due" in place of "deadline", add "+ tardiness".
minimize setup_cost + earliness
"""
_MINIZINC = """\
{{# model
summary: A variant of {name}
#}}
{{# Other header keys are inherited: terms, features, assumes, backends. #}}
{{% extends "{file}" %}}

{{% block extra %}}
% What stands here is added to the model. completion[j] is when job j ends, in JOB = 1..jobs.
% The data are class, duration, deadline and setup_time; "bseq emit --model NAME" shows it all.
{{#
  Jobs and times go through job() and time(), because models count from 1 and in whole steps:
    constraint completion[{{{{ job("4") }}}}] <= {{{{ time(30) }}}};
  A term, and an amount of it:
    constraint {{{{ term("earliness") }}}} <= {{{{ amount("earliness", 200) }}}};
  An option from --set rest=2, with a default:
    constraint forall (j in JOB) (completion[j] + {{{{ time(rest | default(0)) }}}} <= deadline[j]);
#}}
{{% endblock %}}

{{# Other blocks: includes, data, variables, constraints, search.
   In one of them, {{{{ super() }}}} keeps the parent's. #}}
"""
_DYPDL = """\
{{# model
summary: A variant of {name}
#}}
{{# Other header keys are inherited: terms, features, assumes, backends. #}}
{{% extends "{file}" %}}

{{% block extra %}}
  # Each item here is a condition on every state; "bseq emit --model NAME" shows the state.
{{#
  The machine is never set up for the class E:
  - (!= state {{{{ job_class("E") }}}})
#}}
{{% endblock %}}

{{% block dual_bounds %}}
  # Each item here is a further bound on the cost still to come. The largest counts.
{{% endblock %}}

{{# Other blocks: variables, target, tables, values. #}}
"""


def _sheets() -> dict[str, Rows]:
    orders = [("White", 3, 10), ("Blue", 2, 12), ("Black", 4, 16), ("White", 2.5, 32)]
    orders += [("Blue", 3, 34), ("Black", 1.5, 36), ("White", 4, 56), ("Blue", 2, 58)]
    jobs: Rows = [["job", "class", "time", "deadline", "note"]]
    for number, (colour, time, deadline) in enumerate(orders, 1041):
        date = datetime(2027, 3, 1, 6) + timedelta(hours=deadline)
        jobs.append([f"SO-{number}", colour, time, date, "extra columns are left alone"])

    def matrix(darker: float, lighter: float) -> Rows:
        names = ("White", "Blue", "Black")
        rows: Rows = [["from \\ to", *names], ["start", darker, darker, darker]]
        for a, before in enumerate(names):
            rows.append(
                [before, *(0 if a == b else darker if a < b else lighter for b in range(3))]
            )
        return rows

    classes: Rows = [["class", "holding"], ["White", 0.5], ["Blue", 0.4], ["Black", 0.4]]
    return {
        "Jobs": jobs,
        "Classes": classes,
        "Setup time": matrix(0.25, 1.5),
        "Setup cost": matrix(20, 120),
    }


def starter_files(path: Path, workbook: bool) -> dict[Path, str | bytes]:
    if not workbook:
        return {path: _PROBLEM}
    book = path.with_suffix(".xlsx")
    text = _WITH_WORKBOOK.format(book=name_text(book.name, quote=True))
    return {path: text, book: xlsx_bytes(_sheets())}


def variant_starter(parent: Model) -> str:
    text = _MINIZINC if parent.language == "minizinc" else _DYPDL
    return text.format(name=parent.name, file=parent.path.name)
