"""Times HOOMD-blue on job.json: rigid TIP4P water, with PPPM of order 5 on 32 points an edge."""
import json
import time

import hoomd
import numpy as np
from hoomd import md

STEPS = 12
COULOMB, BOLTZMANN = 138.935458, 0.0083144626
MASS = np.array([15.9994, 1.008, 1.008, 0])
BODY = np.array([[0, 0, 0], [0.075695, 0, 0.058588], [-0.075695, 0, 0.058588], [0, 0, 0.015]])
BODY -= MASS @ BODY / MASS.sum()


def orientations(arms):
    """The quaternions that best turn BODY into the arms: Horn, J. Opt. Soc. Am. A 4, 629 (1987)."""
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = np.einsum("sa,msb->abm", BODY, arms)
    matrix = np.array([
        [xx + yy + zz, yz - zy, zx - xz, xy - yx],
        [yz - zy, xx - yy - zz, xy + yx, zx + xz],
        [zx - xz, xy + yx, yy - xx - zz, yz + zy],
        [xy - yx, zx + xz, yz + zy, zz - xx - yy],
    ])
    return np.linalg.eigh(matrix.transpose(2, 0, 1))[1][:, :, -1]


with open("job.json") as file:
    job = json.load(file)
edge, sites, cutoff = job["waters"]["edge"], np.array(job["waters"]["molecules"]), job["cutoff"]
centres = MASS @ sites / MASS.sum()

snapshot = hoomd.Snapshot()
snapshot.configuration.box = [edge, edge, edge, 0, 0, 0]
particles = snapshot.particles
particles.N = len(sites)
particles.types = ["W", "O", "H", "M"]
particles.position[:] = centres % edge - edge / 2
particles.orientation[:] = orientations(sites - centres[:, None])
particles.mass[:] = MASS.sum()
particles.moment_inertia[:] = MASS @ ((BODY**2).sum(1, keepdims=True) - BODY**2)
simulation = hoomd.Simulation(hoomd.device.CPU(), seed=1)
simulation.create_state_from_snapshot(snapshot)

rigid = md.constrain.Rigid()
rigid.body["W"] = dict(constituent_types=list("OHHM"), positions=BODY.tolist(), orientations=[(1, 0, 0, 0)] * 4)
rigid.create_bodies(simulation.state, charges={"W": [q * COULOMB**0.5 for q in (0, 0.52, 0.52, -1.04)]})
neighbours = md.nlist.Cell(0.15, exclusions=["body"])
lj = md.pair.LJ(neighbours, default_r_cut=0)
lj.params.default = dict(epsilon=0, sigma=1)
lj.params["O", "O"] = dict(epsilon=0.64852, sigma=0.315365)
lj.r_cut["O", "O"] = cutoff
real, mesh = md.long_range.pppm.make_pppm_coulomb_forces(neighbours, (32, 32, 32), 5, cutoff)
bodies = hoomd.filter.Rigid(("center",))
methods = [md.methods.ConstantVolume(bodies)]
simulation.operations.integrator = md.Integrator(job["timestep"], True, [lj, real, mesh], methods=methods, rigid=rigid)
simulation.state.thermalize_particle_momenta(bodies, BOLTZMANN * job["temperature"])
simulation.run(2)
start = time.perf_counter()
simulation.run(STEPS)
print("milliseconds:", 1000 * (time.perf_counter() - start) / STEPS)
print("engine: HOOMD-blue", hoomd.version.version)
