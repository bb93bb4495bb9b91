import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";

/** Where the other engines are installed, and what is made with them is kept. */
export const peersRoot = process.env.RB_PEERS ?? join(homedir(), ".cache", "rb-peers");

/** Each program's environment under `peersRoot`, its packages on conda-forge, and a file that shows it to be there. */
const PROGRAMS = {
  gmx: { environment: "gmx", spec: "gromacs=*=nompi_h*", file: "bin/gmx" },
  lmp: { environment: "md", spec: "lammps=*=cpu*mpi_openmpi*", file: "bin/lmp" },
  openmm: { environment: "md", spec: "openmm", file: "include/OpenMM.h" },
  hoomd: { environment: "hoomd", spec: "hoomd=*=cpu*", file: "lib/python3.12/site-packages/hoomd" },
  node: { environment: "node", spec: "nodejs", file: "bin/node" },
  python: {
    environment: "python",
    spec: "python pip hatchling numpy ase mdanalysis pytest ruff mypy nbclient ipykernel",
    file: "bin/mypy",
  },
};

export interface Output {
  readonly stdout: string;
  readonly stderr: string;
}

/** Runs a program to its end, on one thread, and throws with the end of its output if it fails. */
export function execute(program: string, args: readonly string[], folder: string, env: NodeJS.ProcessEnv = {}): Output {
  const { error, status, stdout, stderr } = spawnSync(program, args, {
    cwd: folder,
    env: { ...process.env, OMP_NUM_THREADS: "1", ...env },
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  if (error) throw new Error(`Cannot run ${program}: ${error.message}`);
  if (status !== 0) throw new Error(`${program} ${args.join(" ")} failed:\n${(stdout + stderr).slice(-1500)}`);
  return { stdout, stderr };
}

/** The environment that holds a program. If it is missing, micromamba installs it. */
export function environmentOf(program: keyof typeof PROGRAMS): string {
  const { environment, spec, file } = PROGRAMS[program];
  const prefix = join(peersRoot, environment);
  if (!existsSync(join(prefix, file))) {
    console.error(`Installing ${spec} from conda-forge into ${prefix} with micromamba.`);
    const action = existsSync(join(prefix, "conda-meta")) ? "install" : "create";
    const specs = program === "hoomd" ? [spec, "python=3.12"] : spec.split(" ");
    execute("micromamba", [action, "--yes", "--quiet", "--prefix", prefix, "--channel", "conda-forge", ...specs], ".");
  }
  return prefix;
}

/** Runs GROMACS or LAMMPS with arguments that hold no spaces, and returns all that it printed. */
export function runPeer(program: "gmx" | "lmp", args: string, folder: string, threads = 1): string {
  const bin = join(environmentOf(program), "bin");
  const env = {
    PATH: `${bin}${delimiter}${process.env.PATH ?? ""}`,
    GMX_MAXBACKUP: "-1",
    OMP_NUM_THREADS: String(threads),
  };
  const { stdout, stderr } = execute(join(bin, program), args.split(" "), folder, env);
  return stdout + stderr;
}

/** The first group of a pattern that a program's output must match. */
export function extract(output: string, pattern: RegExp): string {
  const found = pattern.exec(output);
  if (!found) throw new Error(`Expected ${String(pattern)} in:\n${output.slice(-1500)}`);
  return found[1];
}
