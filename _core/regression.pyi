"""Least squares in extended precision."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]

class FitError(ValueError):
    """The data cannot give the fit. The text says why, in a metrologist's words."""

class Fit:
    """p coefficients, lowest power (or the constant) first, from n rows and m regressors."""

    n: int
    dof: int
    @property
    def coefficients(self) -> Floats: ...
    @property
    def u(self) -> Floats: ...
    @property
    def covariance(self) -> Floats:
        """From the scatter, or from the rows' uncertainties alone where they were given."""
    @property
    def s(self) -> float:
        """The residual standard deviation; with given uncertainties, the Birge ratio √(χ²/dof)."""
    @property
    def residuals(self) -> Floats: ...
    @property
    def factor(self) -> Floats:
        """(p, p), with covariance = factor @ factor.T. Column k is the effect of independent error k."""
    @property
    def directions(self) -> Floats:
        """(p, n), orthonormal. Independent error k is the rows' errors projected on row k of this."""
    @property
    def by_y(self) -> Floats:
        """(p, n): the derivative of each coefficient with respect to each y."""
    @property
    def by_x(self) -> Floats:
        """(p, m, n): the derivative of each coefficient with respect to each x."""
    def predict(self, x: Floats) -> tuple[Floats, Floats]:
        """Values and standard uncertainties of the fitted curve at ``x``: (k,), or (m, k) for regressors."""

def mean(y: Floats) -> Fit:
    """The fit of a constant: p = 1, m = 0."""

def line(x: Floats, y: Floats, u_y: Floats | None = None) -> Fit: ...
def polynomial(x: Floats, y: Floats, degree: int, u_y: Floats | None = None, constant: bool = True) -> Fit:
    """Without ``constant`` the curve passes through the origin, and the first coefficient is the slope."""

def regressors(x: Floats, y: Floats, u_y: Floats | None = None, constant: bool = True) -> Fit:
    """``x`` is (m, n)."""

def york(x: Floats, y: Floats, u_x: Floats, u_y: Floats) -> Fit: ...
