import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { environmentOf, execute, extract } from "./engines.js";
import { readWaters } from "./gro.js";
import { JOB, LIQUID, type Contender } from "./water-job.js";

/** OpenMM or HOOMD-blue, by the script of that name beside this file. Each prints its version and its time. */
export function pythonPeer(folder: string, engine: "openmm" | "hoomd"): Contender {
  writeFileSync(join(folder, "job.json"), JSON.stringify({ ...JOB, waters: readWaters(join(folder, LIQUID)) }));
  const python = join(environmentOf(engine), "bin", "python");
  const script = fileURLToPath(new URL(`${engine}_water.py`, import.meta.url));
  let name: string = engine;
  return {
    get name() {
      return name;
    },
    time() {
      const { stdout } = execute(python, [script], folder, { OPENMM_CPU_THREADS: "1" });
      name = extract(stdout, /engine: (.+)/);
      return Number(extract(stdout, /milliseconds: (\S+)/));
    },
  };
}
