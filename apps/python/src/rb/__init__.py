"""Drives rb, a rigid-body and constrained molecular dynamics engine. The ASE calculator is in `rb.ase`."""

from ._errors import Error, InputError, RbWarning, RunError
from ._results import Analysis, Energy, Estimate, Sites
from ._simulation import Simulation

__all__ = ["Analysis", "Energy", "Error", "Estimate", "InputError", "RbWarning", "RunError", "Simulation", "Sites"]
