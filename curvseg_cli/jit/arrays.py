"""Names for the arrays that kernels take. All are C-contiguous."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]
Pixels = NDArray[np.float32]
LabelImage = NDArray[np.int32]
Bytes = NDArray[np.uint8]
Geometries = NDArray[np.object_]  # of shapely; no kernel takes these
