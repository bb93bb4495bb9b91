"""Reads a file with another program's reader, and prints what it found as JSON, in nm and ps. See read-back.ts."""

import json
import sys
import warnings

import numpy as np

warnings.simplefilter("ignore")


def with_mdanalysis(path):
    import MDAnalysis

    options = {"format": "LAMMPSDUMP"} if path.endswith(".lammpstrj") else {}
    universe = MDAnalysis.Universe(path, to_guess=(), **options)
    # It leaves the velocities of a dump in the file's units.
    to_nm_per_ps = 100 if path.endswith(".lammpstrj") else 0.1
    for step in universe.trajectory:
        yield {
            "positions": step.positions / 10,
            "box": None if step.dimensions is None else step.triclinic_dimensions / 10,
            "time": step.time,
            "velocities": step.velocities * to_nm_per_ps if step.has_velocities else None,
            "names": getattr(universe.atoms, "names", None),
            "residues": len(universe.residues),
        }


def with_ase(path):
    import ase.io

    options = {
        "data": {"format": "lammps-data", "units": "real"},
        "lammpstrj": {"format": "lammps-dump-text", "units": "real"},
    }.get(path.rsplit(".", 1)[1], {})
    for atoms in ase.io.read(path, index=":", **options):
        arrays = atoms.arrays
        yield {
            "positions": atoms.positions / 10,
            "box": atoms.cell.array / 10,
            "time": atoms.info.get("time"),
            "elements": atoms.get_chemical_symbols(),
            "velocities": arrays["velo"] / 10 if "velo" in arrays else None,
            "masses": atoms.get_masses(),
            "orientations": np.roll(arrays["orientation"], 1, axis=1) if "orientation" in arrays else None,
            "shapes": arrays["aspherical_shape"] / 10 if "aspherical_shape" in arrays else None,
        }


def with_gsd(path):
    import gsd.hoomd

    for frame in gsd.hoomd.open(path):
        frame.validate()
        x, y, z, xy, xz, yz = frame.configuration.box
        box = np.array([[x, 0, 0], [xy * y, y, 0], [xz * z, yz * z, z]])
        particles = frame.particles
        assert np.abs(particles.position @ np.linalg.inv(box)).max() < 0.500001, "a particle is outside the box"
        shapes = [particles.type_shapes[i] for i in particles.typeid] if any(particles.type_shapes) else None
        yield {
            "positions": particles.position + particles.image @ box,
            "box": box,
            "time": frame.log["rb/time"][0],
            "velocities": particles.velocity,
            "names": [particles.types[i] for i in particles.typeid],
            "masses": particles.mass,
            "orientations": particles.orientation,
            "shapes": shapes and [[shape[axis] for axis in "abc"] for shape in shapes],
        }


READERS = {"MDAnalysis": with_mdanalysis, "ASE": with_ase, "gsd": with_gsd}


def attempt(reader, path):
    try:
        frames = READERS[reader](path)
        return [{key: np.ravel(value).tolist() for key, value in frame.items() if value is not None} for frame in frames]
    except Exception as error:
        return repr(error)


json.dump([attempt(reader, path) for reader, path in json.load(sys.stdin)], sys.stdout)
