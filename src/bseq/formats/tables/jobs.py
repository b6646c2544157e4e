"""Tables of jobs and of classes to drafts."""

from contextlib import suppress

from bseq.core import limits
from bseq.core.errors import InputError
from bseq.core.tables import TableReading
from bseq.core.words import quoted
from bseq.formats.checker import JOB_FIELDS
from bseq.formats.draft import ClassDraft, Field, JobDraft
from bseq.formats.source import Findings, Word
from bseq.formats.tables.headers import Header, find_header
from bseq.formats.tables.sheet import Sheet
from bseq.formats.tables.spelling import Spelling

_YES = ("yes", "y", "true", "1", "x", "ja", "wahr", "oui", "vrai", "si", "sí")
_NO = ("no", "n", "false", "0", "nein", "falsch", "non", "faux")
_BLANK = ("", "-", "–", "—")
_FLAGS = ("optional", "pausable")
Renamed = list[tuple[Word, Word]]


def _learn(header: Header, spelling: Spelling, columns: list[int], rows: list[int]) -> None:
    spelling.learn(header.sheet.cell(row, column) for row in rows for column in columns)


def _job_header(sheet: Sheet, renamed: Renamed) -> Header:
    return find_header(sheet, ("job", "class", *JOB_FIELDS), ("job", "class", "time"), renamed)


def has_jobs(renamed: Renamed, sheet: Sheet) -> bool:
    with suppress(InputError):
        return bool(_job_header(sheet, renamed))
    return False


def job_drafts(
    spelling: Spelling, renamed: Renamed, findings: Findings, readings: list[TableReading]
) -> list[JobDraft]:
    sheet = spelling.sheet
    header = _job_header(sheet, renamed)
    header.warn_of_near_misses(JOB_FIELDS, findings)
    rows = list(header.body())
    if len(rows) > limits.JOBS:
        message = f"this job is over the limit of {limits.JOBS:,}"
        raise sheet.word(rows[limits.JOBS], 0).error(message, "split the problem")
    if not rows:
        raise sheet.word(header.row, 0).error("the table has no jobs", "add a row for each job")
    used = {field: column for field, column in header.columns.items() if field in JOB_FIELDS}
    _learn(
        header, spelling, [column for field, column in used.items() if field not in _FLAGS], rows
    )
    readers = dict.fromkeys(("deadline", "due", "release"), spelling.moment) | {
        "time": spelling.duration
    }
    readings.append(header.reading("jobs", len(rows)))
    drafts, others = [], header.others()
    for row in rows:
        fields: dict[str, Field] = {}
        with findings.collecting():
            for field, column in used.items():
                if sheet.cell(row, column).text in _BLANK:
                    continue
                name = sheet.word(row, column, field)
                if field not in _FLAGS:
                    fields[field] = Field(name, readers.get(field, spelling.number)(row, column))
                elif _is_yes(sheet.word(row, column)):
                    fields[field] = Field(name, None)
            _settle_companions(fields, "optional" in used)
            job, job_class = (sheet.word(row, header.columns[key]) for key in ("job", "class"))
            if not job_class.text:
                raise job_class.error(f"job {quoted(job.text)} has no class", "fill in this cell")
            drafts.append(
                JobDraft(job, job_class, list(fields.values()), header.notes(row, others))
            )
    return drafts


def _is_yes(word: Word) -> bool:
    if word.key not in (*_YES, *_NO):
        raise word.error(f"{quoted(word.text)} is neither yes nor no", "write yes or no")
    return word.key in _YES


def _settle_companions(fields: dict[str, Field], says_optional: bool) -> None:
    """A column is often filled down through rows where it means nothing."""
    if "due" not in fields:
        fields.pop("tardiness", None)
    if "penalty" in fields and "optional" not in fields:
        penalty = fields["penalty"]
        if says_optional:
            del fields["penalty"]
        elif penalty.value and penalty.value.text == "0":
            remedy = 'leave the cell empty, or add a column "optional"'
            raise penalty.value.error(
                "a penalty of 0 may mean free to turn down, or not optional", remedy
            )
        else:
            fields["optional"] = Field(penalty.name._replace(text="optional"), None)


def class_drafts(
    spelling: Spelling,
    renamed: Renamed,
    wanted: set[str],
    findings: Findings,
    readings: list[TableReading],
) -> list[ClassDraft]:
    """Another column is an attribute if it is `wanted` by a rule, and is otherwise left alone."""
    sheet = spelling.sheet
    header = find_header(
        sheet, ("class", "holding", *sorted(wanted - {"class", "holding"})), ("class",), renamed
    )
    header.warn_of_near_misses(("holding",), findings)
    rows = list(header.body())
    used = {field: column for field, column in header.columns.items() if field != "class"}
    _learn(header, spelling, list(used.values()), rows)
    readings.append(header.reading("classes", len(rows)))
    drafts = []
    for row in rows[: limits.CLASSES + 1]:
        draft = ClassDraft(sheet.word(row, header.columns["class"]), [], [])
        drafts.append(draft)
        for field, column in used.items():
            with findings.collecting():
                if sheet.cell(row, column).text not in _BLANK:
                    name, value = sheet.word(row, column, field), spelling.number(row, column)
                    if field == "holding":
                        draft.fields.append(Field(name, value))
                    else:
                        draft.attributes.append((name, value))
    return drafts
