"""A solver's failures and warnings, at the place in the user's template that they are about."""

from bseq.backends.protocol import Failed, Warned
from bseq.core.errors import BseqError, Fault, InputError, SolverError, UnsupportedError
from bseq.core.words import printable
from bseq.modelling.rendered import Rendered
from bseq.solving.methods import Method


def error_of(source: Method, rendered: Rendered | None, failed: Failed) -> BseqError:
    message = printable(" ".join(failed.message.split()))
    at = rendered.trace(failed.line, failed.column) if rendered and failed.line else None
    if failed.blame == "input":
        return UnsupportedError(message, failed.remedy, at)
    if failed.blame == "model" and rendered:
        is_syntax = failed.line and message.startswith("syntax error")
        if is_syntax and (end := rendered.unfinished(failed.line, failed.column)):
            return InputError(message, 'is a ";" or a closing bracket missing here?', end)
        kind = SolverError if rendered.model.built_in else InputError
        return kind(message if at else f"in {source}: {message}", failed.remedy, at)
    return SolverError(f"{source} failed: {message}", failed.remedy)


def doubts_of(rendered: Rendered | None, warned: Warned) -> list[Fault]:
    """None if it is about bseq's own lines, which the user cannot mend."""
    message, at = printable(warned.message), None
    if warned.places:
        own = [place for place in warned.places if rendered and rendered.is_own(place[0])]
        if not own or rendered is None:
            return []
        at = rendered.trace(*own[0])
    return [Fault(message, at, warned.remedy, "note" if warned.aside else "warning")]
