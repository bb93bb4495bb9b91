// Measures how often a mean gets an error bar, and how often two errors then cover the true mean: for seeded series
// whose mean is known, and for pieces of one long run of water. It takes about seven minutes.
// npx tsx tools/checks/error-bars.ts
import { RunningAverage } from "@rb/analysis";
import { Random } from "@rb/math";
import { createSimulation, type Sample } from "@rb/simulation";

const LENGTHS = [25, 50, 100, 400, 4000];
const TRIALS = 2000;
const WATER = `system: { pack: { spce: 125 }, density: 997, temperature: 300 }
threads: 1
forces: { lj: { cutoff: 0.7 }, coulomb: { method: reaction-field, cutoff: 0.7 } }
stages:
  - { name: relax, minimize: { steps: 50 } }
  - { name: warm, thermostat: { method: langevin, temperature: 300, friction: 10 }, steps: 10000 }
  - { name: sample, thermostat: { method: bussi, temperature: 300 }, barostat: monte-carlo, steps: 600000 }
`;

const random = new Random("error bars");

/** Gaussian, of unit variance, with the correlation exp(−t/τ) cos(2πt/period). */
function series(length: number, tau: number, period = Infinity): number[] {
  const memory = Math.exp(-1 / tau);
  const [cos, sin] = [Math.cos, Math.sin].map((f) => memory * f((2 * Math.PI) / period));
  const kick = (): number => Math.sqrt(1 - memory ** 2) * random.normal();
  let [x, y] = [random.normal(), random.normal()];
  return Array.from({ length }, () => ([x, y] = [cos * x - sin * y + kick(), sin * x + cos * y + kick()])[0]);
}

const KINDS: Record<string, (length: number) => number[]> = {
  Independent: (length) => series(length, 0),
  "τ = 1 row": (length) => series(length, 1),
  "τ = 5": (length) => series(length, 5),
  "τ = 50": (length) => series(length, 50),
  "τ = 20, with a period of 10": (length) => series(length, 20, 10),
  "τ = 1, and a fifth of the variance at τ = 30": (length) => {
    const slow = series(length, 30);
    return series(length, 1).map((fast, k) => 2 * fast + slow[k]);
  },
};

/** Of pieces whose true mean is 0: the per cent that get an error bar, and that get one which misses by two errors. */
function cell(count: number, pieceAt: (k: number) => readonly number[]): string {
  let [given, missed] = [0, 0];
  for (let k = 0; k < count; k++) {
    const average = new RunningAverage();
    for (const value of pieceAt(k)) average.add(value);
    const { mean, error } = average.result();
    if (error !== null) [given, missed] = [given + 1, missed + Number(Math.abs(mean) > 2 * error)];
  }
  return `${Math.round((100 * given) / count)} / ${Math.round((100 * missed) / count)}`;
}

const printRow = (name: string, cells: readonly string[]): void => console.log(`| ${[name, ...cells].join(" | ")} |`);

printRow("Rows", LENGTHS.map(String));
for (const [name, make] of Object.entries(KINDS)) {
  printRow(
    name,
    LENGTHS.map((length) => cell(TRIALS, () => make(length))),
  );
}

const rows: Sample[] = [];
await (await createSimulation(WATER)).run({ onSample: (row) => row.stage === "sample" && rows.push(row) });
for (const column of ["potential", "temperature", "pressure", "density"]) {
  const mean = rows.reduce((sum, { values }) => sum + values[column], 0) / rows.length;
  const all = rows.map(({ values }) => values[column] - mean);
  const cellOf = (length: number): string =>
    10 * length > all.length ? "" : cell(all.length - length, (first) => all.slice(first, first + length));
  printRow(`Water's ${column}`, LENGTHS.map(cellOf));
}
