import math
import os
import weakref
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError, RunError
from ._process import Doubles, Process, warn
from ._results import Analysis, Energy, Estimate, Floats, Sites


class Simulation:
    """A run file, held by an rb process of its own. Numbers are in its units: nm, ps, amu, kJ/mol, K and bar.

    Args:
        run_file: A path, or a dict with the same keys. The files that a dict names are found from the current folder.
        variables: Values for the run file's `variables`.
        write: Whether to write the `output`, as `rb run` does. By default a file does, and so does a dict that names
            a `directory`, a `trajectory` or a `file` under `output`.
        resume: Go on from the checkpoint in the output directory.
        overwrite: Replace earlier output.
        command: The words that start rb. By default those of `RB_COMMAND`, or else `rb`.
    """

    def __init__(
        self,
        run_file: Mapping[str, Any] | str | os.PathLike[str],
        *,
        variables: Mapping[str, str | float | bool] | None = None,
        write: bool | None = None,
        resume: bool = False,
        overwrite: bool = False,
        command: Sequence[str] | None = None,
    ) -> None:
        if not isinstance(run_file, Mapping | str | os.PathLike):
            raise InputError(f"The run file is a {type(run_file).__name__}. Give a dict or a path.")
        if write is None:
            write = resume or overwrite or not isinstance(run_file, Mapping) or _names_output(run_file)
        if (resume or overwrite) and not write:
            raise InputError("With write=False there is no output to resume or overwrite. Leave one of them out.")
        self._process = Process(command)
        self._close = weakref.finalize(self, self._process.close)
        options = {"set": variables or {}, "resume": resume, "overwrite": overwrite}
        try:
            about = self._process.call("open", runFile=run_file, write=write, options=options)
        except BaseException:
            self.close()
            raise
        labels = about["labels"]
        self.units: Literal["md", "reduced"] = about["units"]
        self.dimensions: Literal[2, 3] = about["dimensions"]
        self.settings: dict[str, Any] = about["settings"]
        """A run file with every value that the run uses."""
        self.sites = Sites(
            names=np.array(labels["names"]),
            elements=np.array(labels["elements"]),
            residue_names=np.array(labels["residueNames"]),
            residues=about["residues"].astype(np.int64),
            molecules=about["molecules"].astype(np.int64),
            masses=labels["masses"],
            charges=labels["charges"],
        )
        self.restricted_models: list[str] = about["restricted"]
        """Those that are not made of free atoms: they are rigid, constrained or fixed, or have massless sites."""

    def __enter__(self) -> "Simulation":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> str:
        raise TypeError("A simulation is a process, and cannot be copied or pickled. Make another from its run file.")

    def close(self) -> None:
        """Ends the process. That also happens when the simulation is collected, and when Python ends."""
        self._close()

    @property
    def pid(self) -> int:
        """That of the rb process."""
        return self._process.pid

    def run(self, steps: int | None = None) -> bool:
        """Runs the stages to their end, or for at most so many time steps. Returns whether they have ended."""
        return bool(self._run(steps)["finished"])

    def step(self, count: int = 1) -> None:
        """Takes so many time steps. It is an error if the stages end sooner."""
        if (taken := self._run(count)["taken"]) < count:
            raise RunError(f'The stages ended after {taken} of {count} steps. Give the last one "steps": "endless".')

    def _run(self, steps: int | None) -> Any:
        if steps is not None and not (isinstance(steps, int | np.integer) and steps >= 0):
            raise InputError(f"The number of steps is {steps!r}. Give an integer, from 0.")
        outcome = self._process.call("run", steps=steps)
        if outcome["stopped"] and not outcome["finished"]:
            raise RunError(f"rb was told to end, and stopped at step {outcome['step']}.")
        return outcome

    @property
    def steps(self) -> int:
        """The number of the present step."""
        return int(self._process.call("clock")["step"])

    @property
    def time(self) -> float:
        return float(self._process.call("clock")["time"])

    @property
    def positions(self) -> Floats:
        """Of all sites, n by 3, with molecules whole and not wrapped. It is a read-only copy: assign a new array."""
        return _read_only(self._process.call("positions").reshape(-1, 3))

    @positions.setter
    def positions(self, positions: ArrayLike) -> None:
        self.set(positions=np.asarray(positions))

    @property
    def velocities(self) -> Floats:
        """Like `positions`."""
        return _read_only(self._process.call("velocities").reshape(-1, 3))

    @velocities.setter
    def velocities(self, velocities: ArrayLike) -> None:
        self.set(velocities=np.asarray(velocities))

    @property
    def box(self) -> Floats | None:
        """The cell vectors as rows, or None in open space. It can be given edges too. Setting it moves no site."""
        vectors = self._process.call("box")
        return None if vectors is None else _read_only(np.array(vectors, dtype=np.float64))

    @box.setter
    def box(self, box: ArrayLike) -> None:
        self.set(box=np.asarray(box))

    def set(
        self, *, positions: ArrayLike | None = None, velocities: ArrayLike | None = None, box: ArrayLike | None = None
    ) -> None:
        """Makes all of these changes, or none. Rigid bodies are fitted to their sites, and constraints are restored."""
        changes: dict[str, object] = {}
        for name, given in (("positions", positions), ("velocities", velocities)):
            if given is not None:
                changes[name] = Doubles(_checked(name, given, (len(self.sites), 3)))
        if box is not None:
            cell = _checked("box", box, (self.dimensions, 3), (self.dimensions,))
            changes["box"] = cell if cell.ndim == 2 else cell[:, None] * np.eye(self.dimensions, 3)
        self._process.call("set", **changes)

    def energy(self) -> Energy:
        """Evaluates the present state under the run file's `forces`, or under the first stage's if it has none."""
        report = self._process.call("energy")
        return Energy(
            potential=float(report["energy"].pop("potential")),
            kinetic=float(sum(report["kineticEnergy"].values())),
            terms=report["energy"],
            parts=report["energyParts"],
            forces=report["forces"].reshape(-1, 3),
            virial=np.array(report["virial"], dtype=np.float64),
            pressure=report["pressure"],
        )

    def log(self, stage: str | None = None) -> dict[str, NDArray[Any]]:
        """The rows that this object's runs have logged, by column. A column that a stage lacks is NaN there."""
        columns = self._process.call("log")
        columns.update(stage=np.array(columns["stage"], dtype=np.str_), step=columns["step"].astype(np.int64))
        rows = slice(None) if stage is None else columns["stage"] == self._stage(stage)["name"]
        return {name: column[rows] for name, column in columns.items()}

    def averages(self, stage: str | None = None) -> dict[str, Estimate]:
        """The mean of each column of the log, with its standard error. By default, of the latest stage."""
        return {name: _estimate(each["mean"], each["error"]) for name, each in self._stage(stage)["averages"].items()}

    def analysis(self, name: str, stage: str | None = None, index: int = 0) -> Analysis:
        """A result of `output.analyses`, so far. `index` chooses among several of one name."""
        results = self._stage(stage)["analyses"]
        named = [result for result in results if result["analysis"] == name]
        if not -len(named) <= index < len(named):
            held = ", ".join(result["analysis"] for result in results) or "none"
            cure = "List it under output.analyses, and run for long enough."
            raise InputError(f"The stage has no result {index} of {name!r}. It has: {held}. {cure}")
        result = named[index]
        for problem in result["warnings"]:
            warn(f"{problem['reason']} {problem['cure']}")
        quantities, table = result["quantities"], result["table"]
        return Analysis(
            title=result["title"],
            quantities={each["name"]: _estimate(each["value"], each["error"]) for each in quantities},
            table={column["name"]: column["values"] for column in table},
            errors={column["name"]: column["errors"] for column in table if "errors" in column},
            units={each["name"]: each["unit"] for each in quantities + table},
            notes=result["notes"],
        )

    def _stage(self, name: str | None) -> Any:
        stages = self._process.call("stages")
        for stage in reversed(stages):
            if name in (None, stage["name"]):
                return stage
        begun = ", ".join(stage["name"] for stage in stages) or "none"
        raise InputError(f"No stage{'' if name is None else f' {name!r}'} has run. Those that have are: {begun}.")


def _names_output(value: object, within: bool = False) -> bool:
    if isinstance(value, Mapping):
        return any(
            (within and key in ("directory", "trajectory", "file")) or _names_output(inner, within or key == "output")
            for key, inner in value.items()
        )
    return isinstance(value, list | tuple) and any(_names_output(inner, within) for inner in value)


def _checked(name: str, given: ArrayLike, *shapes: tuple[int, ...]) -> Floats:
    array = np.asarray(given)
    if array.shape not in shapes or array.dtype.kind not in "fiu":
        wanted = " or ".join(map(str, shapes))
        raise InputError(f"For the {name}, give real numbers in the shape {wanted}, not {array.dtype} {array.shape}.")
    if not np.isfinite(array).all():
        at = np.argwhere(~np.isfinite(array))[0].tolist()
        raise InputError(f"{name}{at} is {array[tuple(at)]}. Give a finite number.")
    return array.astype(np.float64, copy=False)


def _read_only(array: Floats) -> Floats:
    """Writing to a copy would change nothing, in silence."""
    array.flags.writeable = False
    return array


def _estimate(value: float | None, error: float | None) -> Estimate:
    return Estimate(math.nan if value is None else value, math.nan if error is None else error)
