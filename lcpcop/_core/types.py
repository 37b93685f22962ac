"""Type aliases."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
IntArray = NDArray[np.int64]
Table: TypeAlias = ArrayLike | pd.DataFrame
Rng = int | Sequence[int] | np.random.SeedSequence | np.random.Generator | None
