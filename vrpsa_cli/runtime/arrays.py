"""Names for array types. A comment beside each use gives the axes, such as `[kind, edge]`."""

from __future__ import annotations

from typing import Annotated, Any, ClassVar, Protocol, Self, TypeAlias, TypeVar, cast, overload

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Indices: TypeAlias = NDArray[np.integer[Any]]  # positions in another array, or counts
Flags: TypeAlias = NDArray[np.bool_]
Int32: TypeAlias = Annotated[int, "32 bits"]  # halves a field in records that are many
Float32: TypeAlias = Annotated[float, "32 bits"]
UInt32: TypeAlias = Annotated[int, "unsigned"]  # as an index, it spares the test for a negative one
FourFloats: TypeAlias = Annotated[Floats, "a vector within a record"]

_FIELD_TYPES = {
    float: np.float64,
    int: np.int64,
    Float32: np.float32,
    Int32: np.int32,
    UInt32: np.uint32,
    bool: np.bool_,
    FourFloats: (np.float64, 4),
}


class Record:
    """Describes one element of a structured array: a subclass lists its fields, with their types.

    No instance is ever made. Kernels and Python both get NumPy records, which are references into
    their array and have the fields as attributes.
    """

    dtype: ClassVar[np.dtype[Any]]

    def __init_subclass__(cls) -> None:
        if taken := [name for name in cls.__annotations__ if hasattr(np.record, name)]:
            raise TypeError(f"NumPy's own attribute would hide the field {taken[0]!r}")
        fields = [(name, _FIELD_TYPES[hint]) for name, hint in cls.__annotations__.items()]
        cls.dtype = np.dtype((np.record, np.dtype(fields, align=True)))

    @classmethod
    def one(cls) -> Self:
        """A single record of zeros."""
        return cls.array(1)[0]

    @classmethod
    def array(cls, length: int) -> Records[Self]:
        """Records of zeros. The system lends their memory only once they are written to."""
        return cast(Records[Self], np.zeros(length, cls.dtype))

    @classmethod
    def table(cls, rows: int, columns: int) -> RecordTable[Self]:
        return cast(RecordTable[Self], np.zeros((rows, columns), cls.dtype))


R = TypeVar("R", bound=Record)


class Records(Protocol[R]):
    """A structured array with one axis. Outside kernels, `records["field"]` is a whole column."""

    def copy(self) -> Self: ...
    def __len__(self) -> int: ...
    @overload
    def __getitem__(self, at: int) -> R: ...
    @overload
    def __getitem__(self, at: str) -> NDArray[Any]: ...
    @overload
    def __getitem__(self, at: slice | NDArray[Any]) -> Records[R]: ...
    @overload
    def __setitem__(self, at: int, value: R) -> None: ...
    @overload
    def __setitem__(self, at: str | slice, value: Any) -> None: ...


class RecordTable(Protocol[R]):
    """A structured array with two axes."""

    shape: tuple[int, int]

    def __len__(self) -> int: ...
    @overload
    def __getitem__(self, at: tuple[int, int]) -> R: ...
    @overload
    def __getitem__(self, at: int) -> Records[R]: ...
    @overload
    def __getitem__(self, at: str) -> NDArray[Any]: ...
    @overload
    def __getitem__(self, at: tuple[Indices, int]) -> Records[R]: ...
    @overload
    def __getitem__(self, at: slice) -> RecordTable[R]: ...
    @overload
    def __setitem__(self, at: tuple[int, int], value: R) -> None: ...
    @overload
    def __setitem__(self, at: str | slice, value: Any) -> None: ...
