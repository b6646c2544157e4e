"""The lines and the crew of a draft, added to the problem that its general statements give."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from bseq.core import limits
from bseq.core.errors import Fault, InputError
from bseq.core.features import first_class, with_statement
from bseq.core.plant import Crew, Line
from bseq.core.problem import Problem
from bseq.core.words import printable, quoted
from bseq.formats import values
from bseq.formats.checking.blocks import clean_of, downtime_of, statements_of
from bseq.formats.checking.last_run import check_last_run
from bseq.formats.checking.setup_gaps import Scope
from bseq.formats.checking.setups import SetupResolver
from bseq.formats.draft import Draft, LineDraft, SetupTable
from bseq.formats.names import Names, at_most_one
from bseq.formats.source import Findings


def with_sound_lines(draft: Draft, findings: Findings) -> Draft:
    """Each line is there once, and a lone one has handed its statements to the top."""
    names = Names("line", limits.LINES, findings)
    draft = replace(draft, lines=[line for line in draft.lines if names.claim(line.name)])
    _check_size(draft, len(draft.jobs), findings)
    if len(draft.lines) != 1:
        return draft
    [line] = draft.lines
    own_rules = {rule.rule for rule in line.rules}
    return replace(
        draft,
        lines=[LineDraft(line.name)],
        setups=draft.setups + line.own_setups,
        downtime=draft.downtime + line.downtime,
        rules=[rule for rule in draft.rules if rule.rule not in own_rules] + line.rules,
        cleans=line.cleans or draft.cleans,
    )


def _check_size(draft: Draft, jobs: int, findings: Findings) -> None:
    for each, most, what in (
        (jobs, limits.PLANT_TIMES, "lines × jobs"),
        (len(draft.classes) ** 2, limits.PLANT_SETUPS, "lines × classes²"),
    ):
        if each <= most < each * len(draft.lines):
            message = f"this line takes the problem over the limit of {most:,} for {what}"
            findings.error(draft.lines[most // each].name, message, "split the problem")
            findings.raise_errors()


def with_plant(problem: Problem, draft: Draft, general: SetupResolver) -> Problem:
    findings = general.findings
    _check_size(draft, len(problem.jobs), findings)
    resolvers = [
        general.followed_by(one.own_setups) if one.own_setups else general for one in draft.lines
    ]
    lines = tuple(_line(*pair, problem) for pair in zip(draft.lines, resolvers, strict=True))
    problem = replace(problem, lines=lines, crew=_crew(draft, problem, findings))
    if len(lines) > 1 and not findings.errors:
        _check_setups(problem, draft.lines, resolvers, findings)
        scopes = _classes_by_line(problem) if draft.last_run else ()
        for line, resolver, classes in zip(lines, resolvers, scopes, strict=False):
            check_last_run((r for r in draft.last_run if r.line == line.name), resolver, classes)
    return problem


def _crew(draft: Draft, problem: Problem, findings: Findings) -> Crew | None:
    at_most_one([crew.size for crew in draft.crews], "crew", findings)
    for crew in draft.crews[:1]:
        downtime = downtime_of(crew, problem.clock, findings)
        with findings.collecting():
            size = values.count(crew.size, "setups that the crew can do at once")
            return Crew(size, downtime, crew.size.location)
    return None


def _line(draft: LineDraft, resolver: SetupResolver, problem: Problem) -> Line:
    findings, clock = resolver.findings, problem.clock
    statements = tuple(statements_of(draft, resolver.classes, findings))
    setups = None
    if draft.own_setups or statements:
        # A statement may rewrite the setups, as `holds` does. The line's own come last.
        seen = replace(problem, setups=resolver.matrix)
        for statement in (*problem.statements, *statements):
            seen = with_statement(seen, statement)
        setups = seen.setups
    downtime, clean = downtime_of(draft, clock, findings), clean_of(draft, clock, findings)
    if draft.own_setups and not (clean or problem.clean):
        resolver.refuse_marks(f"line {quoted(draft.name.text)}")
    return Line(draft.name.text, setups, downtime, statements, clean, draft.name.location)


def _check_setups(
    problem: Problem,
    drafts: Sequence[LineDraft],
    resolvers: Sequence[SetupResolver],
    findings: Findings,
) -> None:
    """A line needs setups only among its own classes. A gap that lines share is told once."""
    # One line's rule may well be the exception. A table, or rules for two, suggest an omission.
    tabled = any(isinstance(one, SetupTable) for draft in drafts for one in draft.own_setups)
    has_setups = tabled or sum(resolver.gives_setups for resolver in resolvers) > 1
    for draft, resolver, classes in zip(drafts, resolvers, _classes_by_line(problem), strict=True):
        found, line = Findings(), printable(draft.name.text)
        resolver.check_gaps(Scope(classes, classes, f" on line {line}"), found)
        findings.errors += _elsewhere(found.errors, findings.errors)
        findings.warnings += _elsewhere(found.warnings, findings.warnings)
        if has_setups and not resolver.gives_setups and len(classes) > 1:
            message = f"line {quoted(draft.name.text)} has no setups, though other lines have"
            remedy = 'give it some, or if they take nothing, add "setup * -> * time 0"'
            findings.warn(draft.name, message, remedy)


def _classes_by_line(problem: Problem) -> Iterator[list[str]]:
    for line, seen in enumerate(problem.by_line):
        chains = problem.chains.items()
        own = {name for name, jobs in chains if any(j.time_on(line) is not None for j in jobs)}
        own.add(first_class(seen) or "")
        yield [one.name for one in problem.classes if one.name in own]


def _elsewhere(new: list[Fault], told: list[Fault]) -> list[Fault]:
    places = {fault.location for fault in told}
    return [fault for fault in new if fault.location not in places]


def check_runs(problem: Problem, findings: Findings) -> None:
    """Some line that takes a job must be able to run it between two cleans."""
    rules = [seen.clean for seen in problem.by_line]
    longest = [None if rule is None or rule.counts_jobs else rule.after for rule in rules]
    for job in problem.jobs if any(most is not None for most in longest) else ():
        times = ((job.time_on(line), most, line) for line, most in enumerate(longest))
        excesses = []
        for time, most, line in times:
            if time is not None and (most is None or time <= most):
                break
            if time is not None and most is not None:
                excesses.append((time - most, time, most, line))
        else:
            _, time, most, line = min(excesses)
            length = problem.clock.duration
            where = f" on line {problem.line_names[line]}" if len(rules) > 1 else ""
            message = (
                f"job {quoted(job.name)} takes {length(time)}{printable(where)},"
                f" but the longest run between cleans is {length(most)}"
            )
            remedy = 'split it with "quantity" and "lot", or let the line run longer'
            findings.add(InputError(message, remedy, job.origin))
