"""The files that `bseq init` and `bseq models new` write."""

from pathlib import Path
from textwrap import fill

from bseq.formats.language.spelling import name_text
from bseq.modelling.catalogue import Model

_PROBLEM = """\
# One line coats parts in several colours. Light to dark is quick; dark to light needs a wash.
problem "Colour line"
calendar starts 2027-03-01 06:00
downtime 14:00 to 06:00 daily
downtime weekends
day ends 14:00  # what a due date with no time of day means
order free  # the orders of one colour may run in any order
precision 1min

# An order takes its quantity divided by the rate, which is in pieces an hour.
class white rate 400 {
  job SO-1041 quantity 1000 due 2027-03-01
  job SO-1044 quantity 1200 due 2027-03-02
  job SO-1047 quantity 600 due 2027-03-03
}
class blue rate 300 {
  job SO-1042 quantity 600 due 2027-03-01
  job SO-1045 quantity 750 due 2027-03-03
}
class black rate 450 {
  job SO-1043 quantity 900 due 2027-03-02
  job SO-1046 quantity 1350 due 2027-03-03
}

# Every change of class needs a setup. A later rule overrides an earlier one.
setup * -> * time 15min cost 20
setup {blue, black} -> white time 1h cost 120
setup black -> blue time 45min cost 80

# First be on time, and then change colour as cheaply as that allows.
minimize tardiness then setup_cost
"""
_WITH_WORKBOOK = """\
# A powder-coating line in two shifts. The orders, rates and changeovers are in the workbook.
problem "Powder coating, week 9"
calendar starts 2027-03-01 06:00
downtime 22:00 to 06:00 daily
downtime weekends
day ends 22:00  # what a ship date with no time of day means
order free  # the orders of one colour may run in any order
precision 1min

jobs from {book} sheet "Orders" columns job = "Order no", class = "Colour",
    quantity = "Pieces", due = "Ship date"
classes from {book} sheet "Rates" columns class = "Colour", rate = "Pieces per hour"
setup time from {book} sheet "Changeovers" in minutes

# First be on time, and then lose as few hours to colour changes as that allows.
minimize tardiness then setup_time
"""
_PLANT = """\
# A bottling plant: three lines and one crew. The orders, drinks and rates are in the workbook.
problem "Bottling, week 9"
calendar starts 2027-03-01 06:00
downtime saturday 06:00 to monday 06:00 weekly
day ends 22:00  # what a ship date with no time of day means
precision 1min

# What a line holds is the drink that it filled last.
line north {{
  holds Water
}}
line centre {{
  holds Orange
  downtime 2027-03-03 08:00 to 14:00  # maintenance
}}
line south {{
  holds Apple
  downtime 22:00 to 06:00 daily  # it has no night shift
}}

jobs from {book} sheet "Orders" columns job = "Order no", class = "Drink",
    quantity = "Bottles", due = "Ship date"
classes from {book} sheet "Drinks" columns class = "Drink"
rate from {book} sheet "Rates"

# A rinse; a wash before a milder drink; and a full clean after an allergen.
setup * -> * time 30min
setup * -> * where to.flavour < from.flavour and from.allergen = none time 1h15min
setup * -> * where from.allergen != none time 2h cleans
clean time 2h after 30h

# One crew does every setup and clean, and only by day.
crew 1 {{
  downtime 22:00 to 06:00 daily
}}

# First be on time, and then lose as few hours to setups and cleans as that allows.
minimize tardiness then setup_time
"""
# The orders and the days of a coating workbook.
_FEW_ORDERS, _A_WEEK = (10, 2), (70, 5)
EXAMPLES = ("week", "plant")
_MINIZINC = """\
{{# model
summary: A variant of {name}
only_restricts: yes
#}}
{{# only_restricts says that this file adds rules and changes nothing else, so the problem's own
   bound holds for it. Remove it to try another formulation of the same problem.
   Other header keys are inherited: terms, features, assumes, backends. #}}
{caution}\
{{% extends "{file}" %}}

{{% block extra %}}
% What stands here is added to the model. The jobs are JOB = 1..jobs.
% The data are class, duration, deadline and setup_time; "bseq emit --model NAME" shows it all.
{{#
{examples}#}}
{{% endblock %}}

{{# Other blocks: includes, data, variables, constraints, search.
   In one of them, {{{{ super() }}}} keeps the parent's. #}}
"""
_OF_TIMES = """\
  When a job ends. Use job() and time(), because models count from 1 and in whole steps:
    constraint completion[{{ job("4") }}] <= {{ time(30) }};
  A term, and an amount of it:
    constraint {{ term("earliness") }} <= {{ amount("earliness", 200) }};
  An option from --set rest=2, with a default:
    constraint forall (j in JOB) (completion[j] + {{ time(rest | default(0)) }} <= deadline[j]);
"""
_OF_POSITIONS = """\
  A job's place in the sequence. Use job(), because models number the jobs:
    constraint position[{{ job("4") }}] <= 3;
"""
_OF_SUCCESSORS = """\
  The job that follows another. Use job(), because models number the jobs:
    constraint successor[{{ job("4") }}] != {{ job("5") }};
"""
_OF_LINES = """\
  The line that a job runs on. Here duration and setup_time have the line as their first index:
    constraint on[{{ job("4") }}] = {{ line_named("north") }};
"""
_DYPDL = """\
{{# model
summary: A variant of {name}
only_restricts: yes
#}}
{{# only_restricts says that this file adds rules and changes nothing else, so the problem's own
   bound holds for it. Remove it to try another formulation of the same problem.
   Other header keys are inherited: terms, features, assumes, backends. #}}
{caution}\
{{% extends "{file}" %}}

{{# A state variable takes these four blocks. Move each line out of its comment to allow at most
   three jobs of a class in a row. "state" is the class that the machine is set up for.{way} #}}
{{% block variables %}}
{{# - {{name: in_a_row, type: integer}} #}}
{{% endblock %}}

{{% block target %}}
{{# in_a_row: 0 #}}
{{% endblock %}}

{{% block preconditions %}}
{{# - (or (!= state {{{{ move.class }}}}) (< in_a_row 3)) #}}
{{% endblock %}}

{{% block effects %}}
{{# in_a_row: (if (= state {{{{ move.class }}}}) (+ in_a_row 1) 1) #}}
{{% endblock %}}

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

{{# Other blocks: finish (conditions on the last state), tables, values. #}}
"""
_BACKWARD = "\n   This parent places the jobs from the last to the first."


def starter_files(
    path: Path, workbook: bool, example: str | None = None
) -> dict[Path, str | bytes]:
    if not workbook and example is None:
        return {path: _PROBLEM}
    from bseq.report.bottling_book import bottling_book
    from bseq.report.order_book import order_book

    book = path.with_suffix(".xlsx")
    if example == "plant":
        text, content = _PLANT, bottling_book()
    else:
        sizes = _A_WEEK if example else _FEW_ORDERS
        text, content = _WITH_WORKBOOK, order_book(*sizes, bare=example is None)
    return {path: text.format(book=name_text(book.name, quote=True)), book: content}


def variant_starter(parent: Model) -> str:
    text = _MINIZINC if parent.language == "minizinc" else _DYPDL
    # A rule on times would meet the parent's dominance rules, or find no times at all.
    takes_times = not parent.has("untimed") and not parent.header.get("cuts_off")
    by_order = {"position": _OF_POSITIONS, "successor": _OF_SUCCESSORS, "successor_on": _OF_LINES}
    examples = _OF_TIMES * takes_times + by_order.get(parent.header.get("order", ""), "")
    caution = "".join(
        f"{{# {fill(one, 96, subsequent_indent='   ')} #}}\n" for one in cautions(parent)
    )
    way = _BACKWARD if parent.backward else ""
    return text.format(
        name=parent.name, file=parent.path.name, examples=examples, caution=caution, way=way
    )


def cautions(parent: Model) -> list[str]:
    """What whoever extends this model must know before writing a rule."""
    if not (lost := parent.header.get("cuts_off")):
        return []
    safe = "lines" if parent.for_plants else "conceptual or plant"
    return [f"{parent.name} cuts off {lost}. A rule that needs such a schedule must extend {safe}."]
