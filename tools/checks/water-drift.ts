// The energy drift of liquid TIP4P over 100 ps at constant energy, with the default precision, PME and 2 fs.
// Usage: npx tsx tools/checks/water-drift.ts [STRUCTURE]   (without a GRO file, it packs and equilibrates 216 molecules)
import { fileSource } from "@rb/io/node";
import { fitLine, mean } from "@rb/math";
import { createSimulation, type Sample } from "@rb/simulation";

/** In kJ/mol a molecule a ps. */
const LIMIT = 2e-4;

const file = process.argv.at(2);
const measured = { name: "measured", duration: "100 ps" };
const simulation = await createSimulation(
  file === undefined
    ? {
        system: { pack: { tip4p: 216 }, density: 997, temperature: 298 },
        stages: [{ minimize: { steps: 20 } }, { thermostat: { friction: 5 }, duration: "10 ps" }, measured],
      }
    : { system: { file, residues: { SOL: "tip4p" } }, stages: [measured] },
  { read: fileSource },
);
const rows: Sample[] = [];
await simulation.run({ onSample: (row) => row.stage === measured.name && rows.push(row) });

const { slope } = fitLine(
  rows.map(({ time }) => time),
  rows.map(({ values }) => values.total),
);
const drift = slope.value / simulation.system.molecules.count;
const temperature = mean(rows.map(({ values }) => values.temperature));
console.log(`Drift ${drift.toExponential(1)} kJ/mol a molecule a ps (limit ${LIMIT}), at ${temperature.toFixed(0)} K`);
if (!(Math.abs(drift) < LIMIT)) process.exitCode = 1;
