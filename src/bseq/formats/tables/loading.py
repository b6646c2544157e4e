"""Filling a draft from the tables that it names."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import permutations
from pathlib import Path

from bseq.core import limits
from bseq.core.clock import Clock
from bseq.core.objective import LATENESS_TERMS
from bseq.core.words import quoted
from bseq.formats.checking.last_run import declare_last_run
from bseq.formats.checking.line_names import LineNames
from bseq.formats.checking.setup_cells import BLANK_CELLS
from bseq.formats.draft import (
    ClassDraft,
    Draft,
    JobDraft,
    PlainSetups,
    SetupRule,
    SetupTable,
    TableSource,
)
from bseq.formats.source import Findings, Word, loose_name
from bseq.formats.tables.attributes import asked_by
from bseq.formats.tables.classes import class_drafts, class_header
from bseq.formats.tables.headers import Header
from bseq.formats.tables.job_classes import JobClasses
from bseq.formats.tables.job_header import fit_for_jobs
from bseq.formats.tables.jobs import Wants, job_drafts
from bseq.formats.tables.opening import Opener
from bseq.formats.tables.product_range import Known, Labels
from bseq.formats.tables.setups import hand_out, read_setups
from bseq.formats.tables.sheet import Sheet
from bseq.formats.tables.table import Table
from bseq.formats.values import NEEDS_CALENDAR


def fill_from_files(
    draft: Draft, folder: Path, clock: Clock, findings: Findings, given: Mapping[str, Sheet]
) -> list[str]:
    """Returns the files read. A name in `given` is that sheet, and no file."""
    opener, faults = Opener(folder, clock, findings, given), len(findings.errors)
    loader = _Loader(draft, opener)
    loader.read_jobs()
    loader.read_classes()
    if draft.classes or len(findings.errors) == faults:
        loader.read_setups()
    if len(findings.errors) == faults:
        loader.read_by_line()
    if len(findings.errors) > faults:
        # What a faulty table lacks would be reported again, as unknown names and forgotten setups.
        findings.raise_errors()
    loader.drop_spare_classes()
    _warn_of_mixed_units(opener.tables, findings)
    return opener.files


class _Loader:
    """Jobs and classes depend on each other: the classes' headers come first, their rows last."""

    def __init__(self, draft: Draft, opener: Opener) -> None:
        self.draft, self.opener, self.findings = draft, opener, opener.findings
        self.lines = LineNames(draft.lines, self.findings)
        self.rules = [rule for rule in draft.all_setups if isinstance(rule, SetupRule)]
        # Those from files, with the parts that have gone to single lines.
        self.setup_tables = [one.setups for one in draft.tables if one.setups is not None]
        self.fallback = any(rule.before is None and rule.after is None for rule in self.rules)
        self.asked = asked_by(self.rules)
        self.written = {one.name.text for one in draft.classes}
        self.job_classes = JobClasses()
        self.jobs: list[JobDraft] = []
        # The classes that have jobs, each with its first mention.
        self.ordered: dict[str, Word] = {}
        self.class_tables: list[tuple[Table, Header]] = []
        for source in draft.tables:
            if source.kind.key == "classes":
                with self.findings.collecting():
                    table = opener.open(source)
                    self.class_tables.append((table, class_header(table, self.asked)))
        self.ruled = list(_named_sides(draft))
        self.named = {name for sides in self.ruled for side in sides for name in side or ()}
        self.named.update(r.subject.text for one in draft.blocks for r in one.rules if r.subject)
        self.named.update(run.job_class for run in draft.last_run)
        rates = (table for table in draft.line_tables if table.kind.key == "rate")
        self.named.update(row.before.text for table in rates for row in table.rows)

    def wants(self) -> Wants:
        draft, headers = self.draft, [header for _, header in self.class_tables]
        given = {key.text.casefold() for one in draft.classes for key, _ in one.attributes}
        given.update(name for header in headers for name in header.columns)
        fields = {field.name.key for one in draft.classes for field in one.fields}
        fields.update(
            name for header in headers for name in header.stated if name not in self.asked
        )
        by_line = {table.kind.key for table in draft.line_tables}
        sums = [level for _, levels in draft.objectives for level in levels]
        terms = {term.key for one in (*sums, *(cap[1] for cap in draft.caps)) for term, _ in one}
        return Wants(
            attributes={name: use for name, use in self.asked.items() if name not in given},
            stray_attributes={name: use for name, use in self.asked.items() if name in given},
            quantities=bool(fields & {"rate", "lot"}) or "rate" in by_line,
            due_dates=not terms.isdisjoint(LATENESS_TERMS),
            times="time" not in by_line,
            has_rates_by_line="rate" in by_line,
        )

    def read_jobs(self) -> None:
        draft, wants = self.draft, self.wants()
        for entry in draft.jobs:
            if isinstance(entry, TableSource):
                with self.findings.collecting():
                    suits = partial(fit_for_jobs, entry.columns, wants.attributes, wants.times)
                    table = self.opener.open(entry, suits, limits.JOBS)
                    jobs, reading, unread = job_drafts(table, wants, self.job_classes, self.lines)
                    draft.unread_actuals += unread
                    self.jobs += jobs
                    draft.readings.append(reading)
            else:
                self.jobs.append(entry)
        draft.jobs = list(self.jobs)
        for job in self.jobs:
            self.ordered.setdefault(job.job_class.text, job.job_class)

    def read_classes(self) -> None:
        draft = self.draft
        for table, header in self.class_tables:
            untimed = any(all(f.name.key != "time" for f in job.fields) for job in self.jobs)
            with self.findings.collecting():
                wanted = {*self.ordered, *self.named}
                classes, reading = class_drafts(
                    table, header, self.asked, wanted, untimed, self.lines
                )
                draft.classes += classes
                draft.readings.append(reading)
        declared = {one.name.text for one in draft.classes}
        made_up = self.job_classes.implied.values() if declared else self.ordered.values()
        draft.classes += (ClassDraft(w, [], []) for w in made_up if w.text not in declared)
        for one in draft.classes:
            has = {key.text.casefold() for key, _ in one.attributes}
            from_jobs = self.job_classes.attributes.get(one.name.text, {}).items()
            one.attributes.extend(
                (w._replace(text=key), w) for key, w in from_jobs if key not in has
            )
        self.respell_jobs()
        declare_last_run(draft)

    def respell_jobs(self) -> None:
        """A job's class that differs from a declared one only in case, spacing or a dot is it."""
        labels = Labels({one.name.text for one in self.draft.classes})
        meant = {text: labels.meant(text) for text in self.ordered}
        respelt = {
            t: name for t, name in meant.items() if name and name != t and name in labels.classes
        }
        for text, name in respelt.items():
            word = self.ordered.pop(text)
            self.ordered.setdefault(name, word)
            message = f"{quoted(text)} is taken as the class {quoted(name)}"
            self.findings.warn(word, message, "spell them alike, or declare both classes")
        for index, job in enumerate(self.jobs if respelt else ()):
            if own := respelt.get(job.job_class.text):
                self.draft.jobs[index] = job._replace(job_class=job.job_class._replace(text=own))

    def read_setups(self) -> None:
        classes = {one.name.text for one in self.draft.classes}
        ordered = [name for name in self.ordered if name in classes]
        tables = self.setup_tables
        kinds = Counter(table.kind.key for table in tables)
        for source in self.draft.tables:
            if source.setups is not None:
                fallback = self.fallback or kinds[source.kind.key] > 1
                known = Known(classes, ordered, self.ruled, fallback)
                with self.findings.collecting():
                    table = self.opener.open(source)
                    found = read_setups(table, source.kind.key, known, self.lines)
                    tables += hand_out(found, source.setups, self.draft, self.lines)
                    self.draft.readings.append(found.reading)
        if tables and not self.fallback:
            self.refuse_twins({label for t in tables for side in t.labels() for label in side})

    def read_by_line(self) -> None:
        for source in self.draft.tables:
            if source.by_line is not None:
                from bseq.formats.tables.by_line import fill_by_line

                jobs = dict.fromkeys(job.name.text for job in self.jobs)
                subjects = self.ordered if source.kind.key == "rate" else jobs
                with self.findings.collecting():
                    if not self.lines.names:
                        message = f"this table gives {source.kind.key}s by line, but there is none"
                        raise source.kind.error(message, 'declare each, as in "line north"')
                    table = self.opener.open(source)
                    reading = fill_by_line(source.by_line, table, subjects, self.lines)
                    self.draft.readings.append(reading)

    def refuse_twins(self, labels: set[str]) -> None:
        """To be told that a second spelling has no setups would hide the cause."""
        alike = {loose_name(label): label for label in labels}
        for name, word in self.ordered.items():
            if name not in labels and name not in self.named and loose_name(name) in alike:
                twin = quoted(alike[loose_name(name)])
                message = f"{quoted(name)} and {twin} are two classes, and only {twin} has setups"
                self.findings.error(word, message, "spell them alike")

    def drop_spare_classes(self) -> None:
        """A table may list the whole range. What has no order must not get the problem refused."""
        draft = self.draft
        names = [one.name.text for one in draft.classes]
        spare = set(names).difference(self.written, self.ordered, self.named, [""])
        if not spare or (len(names) <= limits.CLASSES and self.are_complete(spare, names)):
            return
        draft.classes = [one for one in draft.classes if one.name.text not in spare]
        for table in self.setup_tables:
            table.rows = [row.without(spare) for row in table.rows if row.before.text not in spare]

    def are_complete(self, spare: set[str], names: Sequence[str]) -> bool:
        draft = self.draft
        for one in draft.classes:
            if one.name.text in spare and self.asked.keys() - {k.text for k, _ in one.attributes}:
                return False
        if self.fallback or not draft.all_setups or len(draft.lines) > 1:
            return True
        rows = (row for table in self.setup_tables for row in table.rows)
        given, blank = set[tuple[str, str]](), set[tuple[str, str]]()
        for row in rows:
            for after, text in zip(row.afters, row.texts, strict=True):
                if row.before.text in spare or after.text in spare:
                    (blank if text in BLANK_CELLS else given).add((row.before.text, after.text))
        return (given - blank).issuperset(
            p for p in permutations(names, 2) if spare.intersection(p)
        )


def _named_sides(draft: Draft) -> Iterator[tuple[set[str] | None, set[str] | None]]:
    """The two sides of each setup in the file itself that names a class. None is `*`."""

    def names(side: list[Word] | None) -> set[str] | None:
        return None if side is None else {word.text for word in side}

    for setups in draft.all_setups:
        if isinstance(setups, SetupTable):
            yield setups.labels()
        elif isinstance(setups, PlainSetups):
            afters: dict[str, set[str]] = {}
            for _, before, after, *_ in setups.entries:
                afters.setdefault(before, set()).add(after)
            yield from (({before}, own) for before, own in afters.items())
        elif setups.before or setups.after:
            yield names(setups.before), names(setups.after)


def _warn_of_mixed_units(tables: Sequence[Table], findings: Findings) -> None:
    """Numbers in two units, where nothing can bring them to one."""
    times = {unit: at for table in tables for unit, at in table.spelling.unconverted.items()}
    measures = {unit: at for table in tables for unit, at in table.spelling.measures.items()}
    for units, remedy in ((times, NEEDS_CALENDAR), (measures, "give all amounts in one unit")):
        if len(units) > 1:
            first, second, *_ = units
            message = f"this is in {second} and others are in {first}, but they are read alike"
            findings.warn(units[second], message, remedy)
