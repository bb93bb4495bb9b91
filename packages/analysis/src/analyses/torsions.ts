import { toMinimumImage } from "@rb/core";
import { column, defineAnalysis, estimateOf, refuse, refuseUnused } from "../analysis.js";
import { crossComponent } from "../geometry/axes.js";
import { Points } from "../geometry/points.js";
import { needSamples } from "../needs.js";
import { BINS, SELECT } from "../options.js";
import { together } from "../restorable.js";
import { BySpecies } from "../species.js";
import { Batches } from "../statistics/batches.js";
import { framesText } from "../units.js";

const WELLS = ["gauche− (−120° to 0°)", "gauche+ (0° to 120°)", "trans"];

export const torsions = defineAnalysis({
  name: "torsions",
  summary: "Distribution of a torsion angle, with trans at 180° and IUPAC's sign.",
  options: {
    select: SELECT,
    sites: {
      type: "list",
      of: { type: "text" },
      length: 4,
      optional: true,
      summary: "Four sites of each selected molecule, by name or by index from 0.",
    },
    atoms: {
      type: "list",
      of: { type: "number", integer: true, min: 0 },
      length: 4,
      optional: true,
      summary: "Or four sites of the whole system, by index from 0, for a torsion that spans residues.",
    },
    bins: { ...BINS, default: 72 },
  },
  create({ select, sites, atoms, bins }, context) {
    if (!sites === !atoms) refuse("A torsion needs four sites.", "Give either sites or atoms, like --sites 0,1,2,3.");
    const selected = new Points(context, select, "molecule");
    const { count, molecule } = selected.system.sites;
    if (atoms?.some((site) => site >= count)) refuse("There is no such atom.", `Give indices below ${count}.`);
    if (atoms && !atoms.every((site) => selected.molecule.includes(molecule[site]))) {
      const reason = "The four atoms are counted in the whole system, and are not all in the selection.";
      refuseUnused(context, reason, "Leave out select, or give sites in place of atoms.");
    }
    /** One for each torsion. */
    const points = atoms ? new Points(context, String(molecule[atoms[0]]), "molecule") : selected;
    const chains = Int32Array.from(
      atoms ?? Array.from(points.molecule, (_, p) => (sites ?? []).map((label) => points.siteOf(p, label))).flat(),
    );
    const histograms = new BySpecies(points, () => new Batches(bins + WELLS.length));
    /** In turns. */
    const angles = new Float64Array(points.count);
    const addAngles = (batches: Batches, own: Float64Array): void => {
      const base = batches.next();
      for (const turns of own) {
        batches.sums[base + Math.min(bins - 1, Math.floor((turns + 0.5) * bins))] += 1 / own.length;
        batches.sums[base + bins + (Math.abs(turns) > 1 / 3 ? 2 : turns < 0 ? 0 : 1)] += 1 / own.length;
      }
    };
    /** Three bonds, then the normals of the two planes. */
    const work = new Float64Array(15);
    const dot = (u: number, v: number): number =>
      work[u] * work[v] + work[u + 1] * work[v + 1] + work[u + 2] * work[v + 2];
    return {
      ...together(histograms),
      addFrame({ positions, box }) {
        for (let at = 0; at < chains.length; at += 4) {
          for (let bond = 0; bond < 3; bond++) {
            for (let k = 0; k < 3; k++) {
              work[3 * bond + k] = positions[3 * chains[at + bond + 1] + k] - positions[3 * chains[at + bond] + k];
            }
            if (box && !context.unwrapped) toMinimumImage(work, 3 * bond, box);
          }
          for (let k = 0; k < 3; k++) work[9 + k] = crossComponent(work, 0, 3, k);
          for (let k = 0; k < 3; k++) work[12 + k] = crossComponent(work, 3, 6, k);
          if (dot(9, 9) * dot(12, 12) === 0) refuse("Three of the sites lie on a line.", "Choose others.");
          angles[at / 4] = Math.atan2(Math.sqrt(dot(3, 3)) * dot(0, 12), dot(9, 12)) / (2 * Math.PI);
        }
        histograms.add(angles, addAngles);
      },
      result: () =>
        histograms.result((batches, of, torsions) => {
          needSamples(batches.count, 1);
          const width = 360 / bins;
          const all = batches.estimate((mean) => Array.from(mean, (share, k) => (k < bins ? share / width : share)));
          // The correlation time is that of the jumps between wells, which single bins and a run with no jump hide.
          const wells = all.slice(bins);
          const isTooShort = wells.some(({ tooShort }) => tooShort) || wells.every(({ error }) => !error);
          const found = isTooShort ? all.map(({ value }) => estimateOf(value ?? NaN, null)) : all;
          const name = `probability density${of}`;
          return {
            title: "Torsion angles",
            quantities: WELLS.map((well, k) => ({ name: `share ${well}${of}`, ...found[bins + k], unit: "" })),
            table: [
              { name: "angle", unit: "deg", values: Array.from({ length: bins }, (_, k) => (k + 0.5) * width - 180) },
              column(name, "1/deg", found.slice(0, bins)),
            ],
            plots: [{ label: "probability density", columns: [name] }],
            notes: [`Of ${torsions} torsions, over ${framesText(batches.count)}.`],
            warnings: [],
          };
        }),
    };
  },
});
