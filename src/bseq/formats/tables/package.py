"""The zip archive of a workbook: what openpyxl does not check, read or tell."""

import re
from io import BytesIO
from zipfile import ZipFile

from bseq.core import limits
from bseq.core.errors import InputError, Location
from bseq.formats.tables.sheet import Block

# Strict Open XML is the usual format under other names.
_STRICT = b"http://purl.oclc.org/ooxml/"
_STRICT_NAME = re.compile(re.escape(_STRICT) + rb"(\w+)/")
_USUAL_NAME = rb"http://schemas.openxmlformats.org/\1/2006/"
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_AWAITS = re.compile(rb"""fullCalcOnLoad=["'](1|true)|calcCompleted=["'](0|false)""")
_ROW = re.compile(rb"<(?:\w+:)?row\b([^<>]*)>")
_ROW_NUMBER = re.compile(rb"""\sr=["'](\d+)""")
_HIDDEN = re.compile(rb"""\shidden=["'](?:1|true)|\sht=["']0["']""")
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")


class Package:
    """Refuses what would unpack too large. `data` is the workbook in the usual format."""

    def __init__(self, data: bytes, file: str) -> None:
        self.data, self.has_formulas, self.awaits_calculation = data, False, False
        most, strict = limits.UNPACKED_WORKBOOK_BYTES, False
        with ZipFile(BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > most:
                message = f"unpacked, this workbook is over the limit of {most >> 20} MiB"
                remedy = "copy the table into a workbook of its own"
                raise InputError(message, remedy, Location(file))
            for name in filter(_is_xml, archive.namelist()):
                content = archive.read(name)
                # Entities can unpack without limit, and no spreadsheet program writes them.
                if b"<!DOCTYPE" in content[:100_000].replace(b"\0", b"") or b"<!ENTITY" in content:
                    raise ValueError
                self.has_formulas = self.has_formulas or _FORMULA.search(content) is not None
                if name.endswith("workbook.xml"):
                    self.awaits_calculation = _AWAITS.search(content) is not None
                    strict = _STRICT in content
            if strict:
                self.data = _usual(archive)

    def layout(self, path: str) -> tuple[set[int], list[Block]]:
        """The hidden rows and the merged cells of a sheet."""
        from openpyxl.worksheet.cell_range import CellRange

        with ZipFile(BytesIO(self.data)) as archive:
            content = archive.read(path)
        hidden, number = set(), 0
        for row in _ROW.finditer(content) if b"hidden=" in content or b"ht=" in content else ():
            stated = _ROW_NUMBER.search(row[1])
            number = int(stated[1]) if stated else number + 1
            if _HIDDEN.search(row[1]):
                hidden.add(number)
        ranges = (CellRange(found.decode()).bounds for found in _MERGED.findall(content))
        return hidden, [
            Block(range(top, bottom + 1), range(left - 1, right))
            for left, top, right, bottom in ranges
        ]


def _is_xml(name: str) -> bool:
    return name.endswith((".xml", ".rels"))


def _usual(strict: ZipFile) -> bytes:
    with ZipFile(out := BytesIO(), "w") as usual:
        for name in filter(_is_xml, strict.namelist()):
            usual.writestr(name, _STRICT_NAME.sub(_USUAL_NAME, strict.read(name)))
    return out.getvalue()
