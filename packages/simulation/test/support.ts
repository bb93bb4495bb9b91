import { bytesSource } from "@rb/io";
import { fileSource } from "@rb/io/node";
import { createSimulation } from "@rb/simulation";

/** A simulation whose warnings are collected, and whose files come from `files` or else from the disk. */
export async function simulate(runFile, { files = {}, ...options } = {}) {
  const warnings = [];
  const read = (path) => (path in files ? bytesSource(path, files[path]) : fileSource(path));
  const warn = (problem) => warnings.push(problem);
  return Object.assign(await createSimulation(runFile, { name: "run.yaml", read, warn, ...options }), { warnings });
}

export async function samplesOf(simulation) {
  const samples = [];
  await simulation.run({ onSample: (sample) => samples.push(sample) });
  return samples;
}

/** The models and the system of a case of `tools/reference/peers`, through a GRO file with all digits. */
export function peerSystem(peer) {
  const types = peer.model.moleculeTypes;
  const names = Object.keys(types);
  const cells = (numbers, decimals) => numbers.map((x) => x.toFixed(decimals).padStart(20)).join("");
  const rows = peer.molecules
    .flatMap((name, m) => types[name].sites.map((site) => [m + 1, `R${names.indexOf(name)}`, site.name]))
    .map(([m, residue, name], k) => {
      const labels = `${String(m).padStart(5)}${residue.padEnd(5)}${name.padStart(5)}${String(k + 1).padStart(5)}`;
      return labels + cells(peer.positions[k], 15) + cells(peer.velocities[k], 16);
    });
  const [a, b, c] = peer.box ?? new Array(3).fill([0, 0, 0]);
  const box = [a[0], b[1], c[2], a[1], a[2], b[0], b[2], c[0], c[1]].join(" ");
  const system = { file: "peer.gro", residues: Object.fromEntries(names.map((name, k) => [`R${k}`, name])) };
  return {
    runFile: { models: types, system },
    files: { "peer.gro": `peer\n${rows.length}\n${rows.join("\n")}\n${box}\n` },
  };
}

/** 40 waters with PME: the whole path, and quick. */
export const SMALL_WATER = {
  system: { pack: { tip4p: 40 }, density: 997, temperature: 300 },
  forces: { lj: { cutoff: 0.5 }, coulomb: { cutoff: 0.5 } },
};

export { CO2, extendedXyz, sitesOf } from "#testing";
