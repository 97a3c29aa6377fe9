"""The type of an array that selects elements of another."""

import numpy as np
from numpy.typing import NDArray

Mask = NDArray[np.bool_]
