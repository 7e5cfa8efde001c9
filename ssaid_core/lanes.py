"""Several floats that a kernel treats as one number: they take + - * / and the functions here.

The detector takes eight days at once, as its intervals are too short for the compiler's own vectoriser to pay. The
Kalman filter takes east, north and up at once. Lanes are LLVM's generic vectors, which it maps to whatever the
processor has (AVX, SSE, NEON). A plain number adopts the lanes' precision.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

WIDTH = 8
COMPONENT_LANES = 4  # east, north, up, and one that is spare
INDEX = ir.IntType(32)


class LanesType(types.Type):
    def __init__(self, dtype: types.Float, width: int = WIDTH) -> None:
        self.dtype, self.width = dtype, width
        super().__init__(name=f"Lanes({dtype}, {width})")


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: LanesType) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.dtype).get_value_type(), kind.width))


def kind_among(*kinds: Any) -> LanesType | None:
    found = {kind for kind in kinds if isinstance(kind, LanesType)}
    return found.pop() if len(found) == 1 else None


def shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(INDEX, len(order)), order))


def spread(context: Any, builder: Any, value: Any, given: Any, kind: Any) -> Any:
    if given == kind:
        return value
    number = context.cast(builder, value, given, kind.dtype)
    first = builder.insert_element(context.get_value_type(kind)(ir.Undefined), number, INDEX(0))
    return shuffled(builder, first, [0] * kind.width)


def vectors(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """The arguments, with each plain number copied to every lane."""
    pairs = zip(arguments, signature.args, strict=True)
    return [spread(context, builder, value, given, kind_among(*signature.args)) for value, given in pairs]


def _define_operator(operation: Callable[..., Any], instruction: str) -> None:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*vectors(context, builder, signature, arguments), flags=["contract"])

    type_callable(operation)(lambda _: lambda left, right: kind_among(left, right))
    for operands in (LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType):
        lower_builtin(operation, *operands)(generate)


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")


_COMPONENTS = LanesType(types.float64, COMPONENT_LANES)
Lanes = Any  # for annotations: the type exists only inside kernels
intrinsic: Any = extending.intrinsic  # numba's own annotation wrongly counts the typing context


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.gep(context.make_array(signature.args[0])(context, builder, arguments[0]).data, [arguments[1]])


@intrinsic
def item(_: Any, array: Any, index: Any) -> Any:
    """`array[index]`, without the test for a negative index."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments))

    return array.dtype(array, types.intp), generate


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """`array[index : index + WIDTH]`, unchecked: the array must be contiguous and padded."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = context.get_value_type(signature.return_type)
        address = builder.bitcast(_address(context, builder, signature, arguments), vector.as_pointer())
        return builder.load(address, align=4, typ=vector)

    return LanesType(array.dtype)(array, types.intp), generate


@intrinsic
def store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        builder.store(arguments[2], builder.bitcast(address, arguments[2].type.as_pointer()), align=4)

    return types.void(array, types.intp, LanesType(array.dtype)), generate


def _components_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    indices = [*cgutils.unpack_tuple(builder, arguments[1]), context.get_constant(types.intp, 0)]
    shape = [*cgutils.unpack_tuple(builder, array.shape)[:-1], context.get_constant(types.intp, COMPONENT_LANES)]
    address = cgutils.get_item_pointer2(context, builder, array.data, shape, None, "C", indices)
    return builder.bitcast(address, context.get_value_type(_COMPONENTS).as_pointer())


@intrinsic
def get(_: Any, array: Any, indices: Any) -> Any:
    """`array[indices]`, unchecked, of a contiguous array of doubles whose last axis has the COMPONENT_LANES."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _components_address(context, builder, signature, arguments)
        return builder.load(address, align=8, typ=context.get_value_type(_COMPONENTS))

    return _COMPONENTS(array, types.UniTuple(types.intp, len(indices))), generate


@intrinsic
def put(_: Any, array: Any, indices: Any, value: Any) -> Any:
    """`array[indices] = value`, for such an array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = spread(context, builder, arguments[2], signature.args[2], _COMPONENTS)
        builder.store(lanes, _components_address(context, builder, signature, arguments), align=8)

    return types.void(array, types.UniTuple(types.intp, len(indices)), value), generate


@intrinsic
def components(_: Any, east: Any, north: Any, up: Any) -> Any:
    """The spare lane repeats the last, so that it holds nothing that is slow to compute with."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = spread(context, builder, arguments[2], types.float64, _COMPONENTS)
        return builder.insert_element(builder.insert_element(vector, arguments[0], INDEX(0)), arguments[1], INDEX(1))

    return _COMPONENTS(types.float64, types.float64, types.float64), generate


@intrinsic
def gather(_: Any, array: Any, index: Any, spacing: Any) -> Any:
    """`array[index]`, `array[index + spacing]` and so on, unchecked."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        vector = context.get_value_type(signature.return_type)(ir.Undefined)
        for number in range(WIDTH):
            vector = builder.insert_element(vector, builder.load(address), INDEX(number))
            address = builder.gep(address, [arguments[2]])
        return vector

    return LanesType(array.dtype)(array, types.intp, types.intp), generate


@intrinsic
def lane_numbers(_: Any, array: Any) -> Any:
    """0, 1, ..., 7 in the precision of `array`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.get_value_type(signature.return_type)([float(number) for number in range(WIDTH)])

    return LanesType(array.dtype)(array), generate


@intrinsic
def filled(_: Any, array: Any, number: Any) -> Any:
    """`number` in every lane, in the precision of `array`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return spread(context, builder, arguments[1], signature.args[1], signature.return_type)

    return LanesType(array.dtype)(array, number), generate


@intrinsic
def if_less(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """In each lane, `then if left < right else otherwise`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        left, right, then, otherwise = vectors(context, builder, signature, arguments)
        return builder.select(builder.fcmp_ordered("<", left, right), then, otherwise)

    kind: Any = kind_among(left, right, then, otherwise)
    return kind(left, right, then, otherwise), generate


@intrinsic
def is_positive(_: Any, lanes: Any, number: Any) -> Any:
    """Whether one lane is above zero, in either half of `paired` lanes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        flags = builder.fcmp_ordered(">", arguments[0], arguments[0].type(None))
        bits = builder.zext(builder.bitcast(flags, ir.IntType(lanes.width)), arguments[1].type)
        either = builder.or_(bits, builder.lshr(bits, bits.type(WIDTH)))
        return builder.trunc(builder.lshr(either, arguments[1]), ir.IntType(1))

    return types.boolean(lanes, types.intp), generate


@intrinsic
def paired(_: Any, first: Any, second: Any) -> Any:
    """Two sets of lanes side by side. Sixteen singles fill the widest registers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.shuffle_vector(*arguments, ir.VectorType(INDEX, 2 * WIDTH)(list(range(2 * WIDTH))))

    return LanesType(first.dtype, 2 * WIDTH)(first, second), generate


@intrinsic
def single(_: Any, lanes: Any) -> Any:
    """Rounded to float32."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fptrunc(arguments[0], context.get_value_type(signature.return_type))

    return LanesType(types.float32)(lanes), generate


@intrinsic
def magnitude(_: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = arguments[0].type
        name = f"llvm.fabs.v{lanes.width}f{lanes.dtype.bitwidth}"
        return builder.call(
            cgutils.get_or_insert_function(builder.module, ir.FunctionType(vector, [vector]), name), arguments
        )

    return lanes(lanes), generate


def _extreme(comparison: str) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = arguments[0]
        for distance in 4, 2, 1:
            other = shuffled(builder, vector, [number ^ distance for number in range(WIDTH)])
            vector = builder.select(builder.fcmp_ordered(comparison, vector, other), vector, other)
        return builder.extract_element(vector, INDEX(0))

    return generate


@intrinsic
def largest(_: Any, lanes: Any) -> Any:
    return lanes.dtype(lanes), _extreme(">")


@intrinsic
def smallest(_: Any, lanes: Any) -> Any:
    return lanes.dtype(lanes), _extreme("<")


@intrinsic
def lane(_: Any, lanes: Any, number: Any) -> Any:
    return lanes.dtype(lanes, types.intp), lambda _, builder, __, arguments: builder.extract_element(*arguments)
