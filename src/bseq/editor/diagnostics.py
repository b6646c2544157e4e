"""Faults as an editor marks them."""

from pathlib import Path

from lsprotocol import types as lsp

from bseq.core.errors import Fault, Location
from bseq.core.words import printable
from bseq.editor.checking import Checked
from bseq.editor.definition import row_of

_SEVERITIES = {
    "error": lsp.DiagnosticSeverity.Error,
    "warning": lsp.DiagnosticSeverity.Warning,
    "note": lsp.DiagnosticSeverity.Information,
}


def diagnostics(checked: Checked) -> list[lsp.Diagnostic]:
    return [_diagnostic(fault, checked) for fault in dict.fromkeys(checked.faults)]


def _diagnostic(fault: Fault, checked: Checked) -> lsp.Diagnostic:
    at, message, related = fault.location or Location(str(checked.path)), fault.message, None
    if not checked.is_own(at):
        if row := at.line and row_of(at):
            related = [lsp.DiagnosticRelatedInformation(row, fault.message)]
        cell = f":{at.line}:{at.column}" if at.line else ""
        message = f"{printable(Path(at.file).name)}{cell}: {message}"
        statement = checked.statement_reading(at.file)
        at = statement.location if statement else Location(str(checked.path))
    return lsp.Diagnostic(
        range=checked.buffer.range(at.line, at.column, at.width),
        message="\n".join(filter(None, (message, fault.remedy))),
        severity=_SEVERITIES[fault.severity],
        source="bseq",
        related_information=related,
    )
