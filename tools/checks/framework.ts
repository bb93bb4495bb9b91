// Holds the guest-host energy of examples/framework.yaml, after its run, to that of LAMMPS.
// npx tsx tools/checks/framework.ts
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { KILOCALORIE } from "@rb/core";
import { bytesSource } from "@rb/io";
import { createSimulation, type Simulation } from "@rb/simulation";
import { filesNear } from "@rb/simulation/node";
import { extract, runPeer } from "../bench/peers/engines.js";

const CUTOFF = 1.1;
/** In kJ/mol. LAMMPS's erfc is good to 1e-7, on sums of 1e5 kJ/mol that mostly cancel. */
const TOLERANCE = 0.01;

const path = fileURLToPath(new URL("../../examples/framework.yaml", import.meta.url));
const run = await createSimulation(readFileSync(path, "utf8"), filesNear(path));
await run.run();
const checkpoint = run.checkpoint();

/** The energies of the last state of the run. */
async function ours(coulomb: object, precision: string): Promise<{ lj: number; coulomb: number }> {
  const forces = {
    lj: { cutoff: CUTOFF, modifier: "none", tail: false },
    coulomb: { cutoff: CUTOFF, modifier: "none", ...coulomb },
  };
  const simulation = await createSimulation(
    { precision, system: { file: "last.rbc" }, forces },
    { read: (name) => bytesSource(name, checkpoint) },
  );
  const { energy } = await simulation.energy();
  return { lj: energy.lj, coulomb: energy.coulomb };
}

/** The energy of the molecules that `keeps` names, in kJ/mol. Within a guest, all pairs are excluded by bonds. */
function lammps(simulation: Simulation, keeps: (isHost: boolean) => boolean, folder: string): number[] {
  const { molecules, moleculeTypes } = simulation.system;
  const { positions, box } = simulation.frame();
  const kinds = [...new Map(moleculeTypes.flatMap(({ sites }) => sites.map((site) => [site.type, site]))).values()];
  const [atoms, bonds] = [new Array<string>(), new Array<string>()];
  molecules.type.forEach((t, m) => {
    const { sites, fixed = false } = moleculeTypes[t];
    const first = atoms.length + 1;
    for (const [s, { type, charge }] of keeps(fixed) ? sites.entries() : []) {
      const at = 3 * (molecules.firstSite[m] + s);
      const place = Array.from(positions.subarray(at, at + 3), (x) => 10 * x);
      atoms.push([first + s, m + 1, 1 + kinds.findIndex((kind) => kind.type === type), charge, ...place].join(" "));
      if (!fixed && s > 0) bonds.push([bonds.length + 1, 1, first, first + s].join(" "));
    }
  });
  const bounds = (box?.widths ?? []).map((edge, k) => `0 ${10 * edge} ${"xyz"[k]}lo ${"xyz"[k]}hi`);
  const counts = [`${atoms.length} atoms`, `${bonds.length} bonds`, `${kinds.length} atom types`, "1 bond types"];
  const sections = [
    ["framework"],
    [...counts, ...bounds],
    ["Atoms"],
    atoms,
    ...(bonds.length ? [["Bonds"], bonds] : []),
  ];
  writeFileSync(join(folder, "job.data"), sections.map((lines) => `${lines.join("\n")}\n`).join("\n"));
  const coefficients = kinds.map(
    ({ sigma, epsilon }, k) => `pair_coeff ${k + 1} ${k + 1} ${epsilon / KILOCALORIE} ${10 * sigma}`,
  );
  const script = `units real\natom_style full\nspecial_bonds lj/coul 0 0 0\nread_data job.data\nmass * 1
    bond_style zero\nbond_coeff 1\npair_style lj/cut/coul/long ${10 * CUTOFF}\npair_modify mix arithmetic table 0
    ${coefficients.join("\n")}\nkspace_style ewald 1e-10\nkspace_modify gewald 0.36
    thermo_style custom step evdwl ecoul elong\nrun 0\nprint "RESULT $(evdwl:%.15g) $(ecoul+elong:%.15g)"\n`;
  writeFileSync(join(folder, "job.in"), script);
  const output = runPeer("lmp", "-in job.in", folder);
  return extract(output, /^RESULT (.*)$/m)
    .split(" ")
    .map((energy) => KILOCALORIE * Number(energy));
}

const folder = mkdtempSync(join(tmpdir(), "rb-framework-"));
try {
  const [all, host, guests] = [() => true, (isHost: boolean) => isHost, (isHost: boolean) => !isHost].map((keeps) =>
    lammps(run, keeps, folder),
  );
  const exact = await ours({ method: "ewald", tolerance: 1e-8 }, "double");
  const usual = await ours({}, "mixed");
  console.log("Guest-host plus guest-guest energy, in kJ/mol.\n");
  console.log(
    "| Term | LAMMPS: all less host | of that, guest-host | rb, converged | rb, default PME |\n|---|---|---|---|---|",
  );
  (["lj", "coulomb"] as const).forEach((term, k) => {
    const theirs = all[k] - host[k];
    const figures = [theirs, theirs - guests[k], exact[term], usual[term]];
    console.log(`| ${term} | ${figures.map((figure) => figure.toFixed(4)).join(" | ")} |`);
    if (!(Math.abs(exact[term] - theirs) < TOLERANCE)) process.exitCode = 1;
  });
} finally {
  rmSync(folder, { recursive: true });
}
