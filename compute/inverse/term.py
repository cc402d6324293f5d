"""One kind of data, as the engine sees it. A new kind is one subclass of Term."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol, Self

import numpy as np
from scipy import sparse

from compute.earth import Model
from compute.inverse.crust import FREE

__all__: list[str] = []


class Derivative(Protocol):
    """A linear map from changes of the crust, as (FREE, plates × nodes, k), to those of (rows, k) data."""

    def forward(self, change: np.ndarray) -> np.ndarray: ...
    def adjoint(self, values: np.ndarray) -> np.ndarray: ...


@dataclass(frozen=True)
class SparseDerivative:
    """`matrix` is (rows, FREE × plates × nodes)."""

    matrix: sparse.csr_array

    @classmethod
    def at_places(cls, slopes: np.ndarray, sampler: sparse.csr_array) -> Self:
        """From the derivatives (FREE, rows) by the quantities at each row's own place."""
        return cls(sparse.hstack([sparse.diags_array(row) @ sampler for row in slopes], "csr", np.float32))

    def forward(self, change: np.ndarray) -> np.ndarray:
        return self.matrix @ change.reshape(-1, change.shape[-1])

    def adjoint(self, values: np.ndarray) -> np.ndarray:
        return (self.matrix.T @ values).reshape(FREE, -1, values.shape[-1])


@dataclass(frozen=True)
class Term(ABC):
    """Each array has a value for each datum.

    `errors` are the least that the engine will assume. The data of one `sort`, such as a period, share
    a scale of misfit. Those of one `group`, such as a path, are correlated, and are kept out together.
    """

    kind: ClassVar[str]
    title: ClassVar[str]
    unit: ClassVar[str]
    # Held to its errors in the first step, and judged by its scatter alone after that. Otherwise data that
    # all disagree with the start pass for noise.
    leads: ClassVar[bool] = False

    observed: np.ndarray
    errors: np.ndarray
    sort: np.ndarray
    group: np.ndarray

    @abstractmethod
    def predict(self, model: Model) -> np.ndarray:
        """By the solver of the Misfit page; NaN where it gives nothing."""

    @abstractmethod
    def linearise(self, crust: Any, rows: np.ndarray) -> Derivative:
        """About an Earth of the engine's `Unknowns`, which is a Crust unless the term says otherwise."""

    @property
    def nuisance(self) -> np.ndarray | None:
        """As (data, unknowns): what the term needs only for itself, such as a regional field."""
        return None

    @property
    def inverted(self) -> np.ndarray:
        """Which data are worth inverting. The others are only predicted."""
        return np.ones(len(self.observed), bool)

    def blurred(self, sharpness: float) -> Self:
        """An easier version for the first steps, with the same rows. At a `sharpness` of 1 it is itself."""
        return self
