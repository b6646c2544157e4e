"""What MiniZinc says of a model's text, with the places that it speaks of."""

from typing import Any

from bseq.backends.protocol import Warned

MODEL_FILE = "model.mzn"
_INCONSISTENT = "model inconsistency detected"
_CHECK_INDEX = "jobs and positions count from 1"


def places_in(message: dict[str, Any]) -> list[tuple[int, int]]:
    """The lines and columns of the model that a message leads through, the innermost first."""
    places = [step["location"] for step in message.get("stack", ())]
    places += [message["location"]] if "location" in message else []
    own = (place for place in reversed(places) if place["filename"].endswith(MODEL_FILE))
    return [(place["firstLine"], place["firstColumn"]) for place in own]


def warning_in(message: dict[str, Any]) -> Warned | None:
    """One that has no place in the model is about MiniZinc's own library."""
    if "warning" not in (message.get("type"), message.get("what")):
        return None
    if not (places := places_in(message)):
        return None
    text = " ".join(message["message"].split())
    if not text.startswith(_INCONSISTENT):
        return Warned(text, places, _CHECK_INDEX if "out of bounds" in text else "")
    # Of a bad index in a constraint that must hold, later versions say no more than this.
    if any(step["description"] == "array access" for step in message.get("stack", ())[-1:]):
        return Warned(f"{text}: an array access is out of bounds", places, _CHECK_INDEX)
    return Warned(f"{text}: this cannot hold with what comes before", places, aside=True)
