"""MDAnalysis's side of analysis-peers.ts and of tools/bench/analysis.ts. Prints JSON, in nm and ps."""
import json
import sys
import time
import warnings

warnings.simplefilter("ignore")
import MDAnalysis as mda
import numpy as np
from MDAnalysis.analysis.msd import EinsteinMSD
from MDAnalysis.analysis.rdf import InterRDF
from MDAnalysis.transformations.nojump import NoJump

task, structure, trajectory, reach, bins = sys.argv[1:]
universe = mda.Universe(structure, trajectory)
oxygens, hydrogens = universe.select_atoms("name O"), universe.select_atoms("name H")


def rdf(partners, each):
    found = InterRDF(oxygens, partners, nbins=int(bins), range=(0, 10 * float(reach)), exclusion_block=(1, each))
    return found.run().results.rdf.tolist()


if task == "time":
    began = time.process_time()
    rdf(oxygens, 1)
    print(json.dumps({"seconds": time.process_time() - began}))
else:
    result = {"oo": rdf(oxygens, 1), "oh": rdf(hydrogens, 2)}
    universe = mda.Universe(structure, trajectory, transformations=[NoJump()])
    msd = EinsteinMSD(universe, select="name O", fft=False).run().results.timeseries / 100
    lags = universe.trajectory.dt * np.arange(len(msd))
    fitted = (lags > 0.99) & (lags < 3.01)
    diffusion = 1000 * np.polyfit(lags[fitted], msd[fitted], 1)[0] / 6
    print(json.dumps({**result, "msd": msd.tolist(), "diffusion": diffusion}))
