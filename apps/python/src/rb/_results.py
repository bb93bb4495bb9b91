from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Sites:
    """What the rows of `Simulation.positions` are. Massless sites are among them. Indices count from 0."""

    names: NDArray[np.str_]
    elements: NDArray[np.str_]
    """"X" where a site is no atom."""
    residue_names: NDArray[np.str_]
    residues: NDArray[np.int64]
    molecules: NDArray[np.int64]
    masses: Floats
    charges: Floats

    def __len__(self) -> int:
        return len(self.names)


@dataclass(frozen=True, eq=False)
class Energy:
    """Of one state."""

    potential: float
    kinetic: float
    terms: dict[str, float]
    """The potential energy by force term, such as `lj`."""
    parts: dict[str, float]
    """The same by piece of a term, such as `lj.tail`."""
    forces: Floats
    """On each site, without the forces of constraints."""
    virial: Floats
    """That of whole molecules: W[a, b] is the sum of R[a] F[b] over pairs of them."""
    pressure: float | None
    """None in open space."""


class Estimate(NamedTuple):
    """What rb cannot give, such as the error of too short a series, is NaN."""

    value: float
    error: float


@dataclass(frozen=True, eq=False)
class Analysis:
    """A result of the run file's `output.analyses`."""

    title: str
    quantities: dict[str, Estimate]
    table: dict[str, Floats]
    """By column. The first is what the others depend on."""
    errors: dict[str, Floats]
    """Of those columns that have them."""
    units: dict[str, str]
    """Of the quantities and the columns."""
    notes: list[str]
