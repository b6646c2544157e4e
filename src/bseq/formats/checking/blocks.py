"""The statements that may stand at the top or in a line: rules, downtime and the clean."""

from collections.abc import Collection, Iterator
from functools import partial

from bseq.core.clock import Clock
from bseq.core.downtime import Downtime
from bseq.core.numbers import Number
from bseq.core.plant import CleanRule, Statement
from bseq.core.words import quoted, suggestion
from bseq.formats import values
from bseq.formats.checking.fields import Fields
from bseq.formats.draft import Block, CleanDraft
from bseq.formats.names import at_most_one
from bseq.formats.source import Findings, Word


def statements_of(
    block: Block, classes: Collection[str], findings: Findings
) -> Iterator[Statement]:
    for rule in dict.fromkeys(draft.rule for draft in block.rules):
        first, *_ = own = [draft for draft in block.rules if draft.rule == rule]
        words, subject = " ".join(word.key for word in first.keywords), first.subject
        at_most_one([draft.keywords[0] for draft in own], quoted(words), findings)
        if subject is None or subject.text in classes:
            named = subject.text if subject else None
            yield Statement(rule, words, named, first.keywords[0].location)
        else:
            remedy = suggestion(subject.text, classes)
            findings.error(subject, f"no class is named {quoted(subject.text)}", remedy)


def downtime_of(block: Block, clock: Clock, findings: Findings) -> tuple[Downtime, ...]:
    if not block.downtime:
        return ()
    from bseq.formats.checking.stops import resolve_downtime

    downtime = []
    for statement in block.downtime:
        with findings.collecting():
            downtime += resolve_downtime(statement, clock, findings)
    return tuple(downtime)


def clean_of(block: Block, clock: Clock, findings: Findings) -> CleanRule | None:
    at_most_one([draft.at for draft in block.cleans], "clean", findings)
    return _clean(block.cleans[0], clock, findings) if block.cleans else None


def _clean(draft: CleanDraft, clock: Clock, findings: Findings) -> CleanRule:
    fields = Fields(draft.fields, ("time", "cost", "after"), "a clean", findings)
    duration = partial(values.duration, clock=clock)

    def longest_run(word: Word) -> Number:
        if draft.counts_jobs:
            return values.count(word, "jobs between cleans")
        if length := duration(word):
            return length
        raise word.error("the run between cleans cannot be 0", "give the most that a line may run")

    time, cost = fields.read("time", duration), fields.read("cost", values.number)
    after = fields.read("after", longest_run)
    if not draft.fields:
        remedy = 'write "clean time 2 after 40", or "cleans" for a setup that serves as one'
        findings.error(draft.at, "this clean says nothing", remedy)
    elif after is None and fields.sound:
        remedy = 'add "after 40" for a length of run, or "after 5 jobs"'
        findings.error(draft.at, "this clean is never due", remedy)
    elif time is None and cost is None and fields.sound:
        findings.error(draft.at, "this clean has no time and no cost", 'add "time 2"')
    return CleanRule(time or 0, cost or 0, after or 0, draft.counts_jobs, draft.at.location)
