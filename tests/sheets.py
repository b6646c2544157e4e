"""Tables for the tests to read."""

import re
from io import BytesIO
from zipfile import ZipFile

from openpyxl import Workbook
from support import faults_of, write

import bseq

CALENDAR = "calendar starts 2027-03-01 06:00\n"


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    book.save(out := BytesIO())
    return out.getvalue()


def xlsx(rows, merged=(), formats=None, hidden=()):
    sheet = workbook(Sheet=rows).active
    for block in merged:
        sheet.merge_cells(block)
    for place, number_format in (formats or {}).items():
        sheet[place].number_format = number_format
    for row in hidden:
        sheet.row_dimensions[row].hidden = True
    return saved(sheet.parent)


def rewritten(data, pattern, replacement):
    with ZipFile(BytesIO(data)) as old, ZipFile(out := BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(pattern, replacement, old.read(name)))
    return out.getvalue()


def file(stem, content):
    """Its name, in quotes."""
    return f'"{write(stem + (".csv" if isinstance(content, str) else ".xlsx"), content)}"'


def read(jobs, rest="", head=CALENDAR):
    return bseq.parse(f"{head}jobs from {file('t', jobs)} {rest}")


def clean(jobs, rest="", head=CALENDAR):
    problem = read(jobs, rest, head)
    assert not problem.reading_warnings
    return problem


def refused(jobs, rest="", head=CALENDAR):
    return faults_of(f"{head}jobs from {file('t', jobs)} {rest}")


def column(problem, field):
    return [getattr(job, field) for job in problem.jobs]


def remarks(problem):
    return "\n".join(remark for table in problem.tables for remark in table.remarks)
