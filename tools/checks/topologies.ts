// Holds the GROMACS reader to grompp and mdrun on odd but legal topologies: the listed ones, and random ones.
// npx tsx tools/checks/topologies.ts [RANDOM CASES]
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InputError } from "@rb/core";
import { bytesSource } from "@rb/io";
import { Random } from "@rb/math";
import { createSimulation } from "@rb/simulation";
import {
  FURTHER_TOPOLOGIES,
  ODD_TOPOLOGIES,
  POINTS,
  runFileOf,
  STRUCTURE,
  topologyOf,
  type OddTopology,
} from "../../packages/simulation/test/odd-topologies.js";
import { extract, runPeer } from "../bench/peers/engines.js";

/** GROMACS works in single precision, and prints six digits. */
const agree = (ours: number, theirs: number): boolean => Math.abs(ours - theirs) < 1e-3 + 2e-5 * Math.abs(theirs);

function gromacs(odd: OddTopology, folder: string): number | undefined {
  const constraints = odd.constraints === "bonds" ? "all-bonds" : (odd.constraints ?? "none");
  const settings = `nsteps = 0\ndt = 1e-5\ncontinuation = yes\nconstraints = ${constraints}\nverlet-buffer-tolerance = -1
    rlist = 1.3\nrvdw = 1.2\nrcoulomb = 1.2\nvdw-modifier = none\ncoulomb-modifier = none\n`;
  for (const [name, text] of Object.entries({ gro: STRUCTURE, top: topologyOf(odd), mdp: settings })) {
    writeFileSync(join(folder, `odd.${name}`), text);
  }
  try {
    runPeer("gmx", "grompp -f odd.mdp -c odd.gro -p odd.top -o odd -maxwarn 99", folder);
    runPeer("gmx", "mdrun -nt 1 -s odd -deffnm result", folder);
  } catch {
    return undefined;
  }
  // Rows of names and of values alternate, in columns of 15 characters.
  const rows = extract(readFileSync(join(folder, "result.log"), "utf8"), /Energies \(kJ\/mol\)\n([^]*?)\n\n/).split(
    "\n",
  );
  const row = rows.findIndex((text) => / Potential/.test(text));
  const end = rows[row].indexOf("Potential") + "Potential".length;
  return Number(rows[row + 1].slice(end - 15, end));
}

async function ours(odd: OddTopology): Promise<number | string> {
  const read = (path: string) => bytesSource(path, path === "odd.gro" ? STRUCTURE : topologyOf(odd));
  try {
    const simulation = await createSimulation(runFileOf(odd), { read, warn: () => undefined });
    return (await simulation.energy()).energy.potential;
  } catch (error) {
    if (error instanceof InputError) return error.problem.reason;
    throw error;
  }
}

/** Tables of dihedrals with repeats and wildcards, or virtual sites with terms and constraints around them. */
function randomCase(index: number): OddTopology {
  const random = new Random(index, "topologies");
  const pick = <Item>(...items: Item[]): Item => items[Math.floor(random.uniform() * items.length)];
  const some = (...lines: string[]): string => lines.filter(() => pick(true, false)).join("\n");
  if (index % 2 === 0) {
    const line = (): string =>
      `${pick("A B B C", "A B B C", "C B B A", "X B B X", "X B B C", "B B")} ${pick(9, 9, 9, 1, 4)} 10 ${pick(2, 2, 3)} 3`;
    const lines = Array.from({ length: pick(2, 3, 4, 5) }, line);
    return { field: `[ dihedraltypes ]\n${lines.join("\n")}`, molecule: `[ dihedrals ]\n1 2 3 4 ${pick(9, 9, 1)}` };
  }
  const site = (atom: number, frame: string): string => {
    const [two, three] = [frame.slice(0, 3), frame];
    const forms = [`2 ]\n# ${two} 1 -0.9`, `2 ]\n# ${two} 2 -0.1`, `3 ]\n# ${three} 1 -0.8 -0.2`];
    const form = pick(...forms, `3 ]\n# ${three} 2 0.5 -0.12`, `3 ]\n# ${three} 4 -0.5 -0.2 8`, `n ]\n# 1 ${three}`);
    return `[ virtual_sites${form.replace("#", String(atom))}`;
  };
  const held = [
    [3, 4],
    [4, 5],
    [3, 5],
  ].map(([a, b]) => `${a} ${b} 2 ${Math.hypot(...POINTS[a - 1].map((x, k) => x - POINTS[b - 1][k]))}`);
  const virtual = pick([6], [1, 6]);
  const sections = [
    site(6, pick("5 4 3", "5 3 4", "4 5 3")),
    virtual.length > 1 ? site(1, pick("3 4 5", "2 3 4")) : "",
    `[ constraints ]\n${pick(held.join("\n"), some(...held))}`,
    `[ bonds ]\n${some("4 6 1 0.2 500", "3 6 6 0.2 500", "5 6 6 0.2 500", virtual.length > 1 ? "1 6 1 0.3 400" : "")}`,
    `[ angles ]\n${some("4 5 6 1 100 30", "3 4 6 2 100 30", "3 5 6 5 100 30 0.2 300", "1 5 6 1 100 30")}`,
  ].join("\n");
  const dihedrals = some("2 3 5 6 9 10 3 2", "1 3 5 6 1 10 3 2", "1 4 3 6 2 10 3", "1 3 4 6 4 10 3 2");
  // A site on a line with two atoms leaves a dihedral undefined.
  return { molecule: sections.includes("sites2") ? sections : `${sections}\n[ dihedrals ]\n${dihedrals}`, virtual };
}

const folder = mkdtempSync(join(tmpdir(), "rb-topologies-"));
const counts = { agree: 0, differ: 0, "only rb refuses": 0, "GROMACS refuses": 0 };
const randomCases = Array.from({ length: Number(process.argv.at(2) ?? 100) }, (_, k) => [k, randomCase(k)] as const);
try {
  for (const [name, odd] of [...ODD_TOPOLOGIES, ...FURTHER_TOPOLOGIES, ...randomCases]) {
    const [theirs, found] = [gromacs(odd, folder), await ours(odd)];
    const isRefused = typeof found === "string";
    const verdict =
      theirs === undefined
        ? "GROMACS refuses"
        : isRefused
          ? "only rb refuses"
          : agree(found, theirs)
            ? "agree"
            : "differ";
    counts[verdict]++;
    if (typeof name === "string") console.log(`${verdict} | ${name} | ${theirs ?? ""} | ${found}`);
    else if (verdict.match(/differ|only/))
      console.log(`${verdict} | ${JSON.stringify(odd)} | ${theirs ?? ""} | ${found}`);
  }
} finally {
  rmSync(folder, { recursive: true });
}
console.log(counts);
process.exitCode = Number(counts.differ > 0);
