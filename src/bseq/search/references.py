"""Named tuples by reference, inside a kernel.

Numba passes a tuple of arrays field by field, some hundred words at every call, and most of its
compile time then goes into writing those out. A reference is one word, reads the same, and is gone
once the parts are inlined.
"""

from typing import TYPE_CHECKING, Any, TypeVar

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import intrinsic, lower_getattr_generic, models, register_model

Tuple = TypeVar("Tuple")


class _Reference(types.Type):  # type: ignore[misc]
    def __init__(self, to: Any) -> None:
        self.to = to
        super().__init__(f"reference to {to}")

    def field(self, name: str) -> Any:
        kind = self.to[self.to.fields.index(name)]
        return _Reference(kind) if isinstance(kind, types.BaseNamedTuple) else kind


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.to).get_value_type().as_pointer())


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:
        return kind.field(name) if name in kind.to.fields else None


def _read_field(context: Any, builder: Any, kind: _Reference, pointer: Any, name: str) -> Any:
    field = cgutils.gep_inbounds(builder, pointer, 0, kind.to.fields.index(name))
    if isinstance(kind.field(name), _Reference):
        return field
    value = builder.load(field)
    if context.enable_nrt:
        context.nrt.incref(builder, kind.field(name), value)
    return value


def _refer(_: Any, kind: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return _Reference(kind)(kind), build


register_model(_Reference)(_Model)
infer_getattr(_Fields)
lower_getattr_generic(_Reference)(_read_field)

if TYPE_CHECKING:

    def by_reference(argument: Tuple) -> Tuple:
        """Call it on a kernel's own argument, which outlives every part that it is passed to."""
else:
    by_reference = intrinsic(_refer)
