"""Array annotations. They give compiled functions their signatures; all mean C-contiguous arrays.

`Annotated` adds what a dtype cannot say: a number of dimensions, a record dtype, or READ_ONLY.
"""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

READ_ONLY = "read-only"
NONE = -1  # in place of a vertex, a rank or an index

AnyArray = NDArray[Any]
BoolArray = NDArray[np.bool_]
Int8Array = NDArray[np.int8]
Int16Array = NDArray[np.int16]
Int32Array = NDArray[np.int32]
Int64Array = NDArray[np.int64]
UInt8Array = NDArray[np.uint8]
UInt32Array = NDArray[np.uint32]
UInt64Array = NDArray[np.uint64]
FloatArray = NDArray[np.float64]
Bytes = Annotated[NDArray[np.uint8], READ_ONLY]
Rows = Annotated[NDArray[np.int64], 2]

# A scalar that compiled code holds as uint64, where a plain `int` is int64.
Word = Annotated[Any, np.dtype(np.uint64)]
