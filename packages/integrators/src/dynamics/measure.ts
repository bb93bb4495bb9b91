import {
  energyByTerm,
  MASS_DENSITY,
  placeSites,
  potentialEnergy,
  pressureTensor,
  temperatures,
  totalKineticEnergy,
  totalMass,
  type DegreesOfFreedom,
  type Forces,
  type Snapshot,
  type State,
  type System,
} from "@rb/core";

/** The measured values of a row of the log, by column. Those that need a box are absent in open space. */
export type Values = Readonly<Record<string, number>>;

/** Step and time run on from stage to stage. */
export interface Clock {
  readonly step: number;
  readonly time: number;
}

/** `Label` stands for the force terms, whose energies are under their labels. */
export type Measured<Label extends string = never> = Readonly<
  Record<"potential" | "kinetic" | "total" | "conserved" | (typeof TEMPERATURES)[number] | Label, number> &
    Partial<Record<"pressure" | "volume" | "density" | "bonded", number>>
>;

/** A row of the log. */
export type Measurement<Label extends string = never> = Clock & Measured<Label>;

export function clockAfter({ step, time }: Clock, steps: number, timestep: number): Clock {
  // 300 steps of 0.002 read 0.6, not 0.6000000000000001.
  return { step: step + steps, time: Number((time + steps * timestep).toPrecision(15)) };
}

const TEMPERATURES = ["temperature", "temperatureTranslational", "temperatureRotational"] as const;
const MEASURED = [
  "potential",
  "kinetic",
  "total",
  "conserved",
  ...TEMPERATURES,
  "pressure",
  "volume",
  "density",
] as const;

export const STANDARD_COLUMNS: readonly string[] = ["stage", "step", "time", ...MEASURED];

type Axis = "X" | "Y" | "Z";

/** The standard and the optional columns. Each force term adds one, under its label. */
export type MeasuredColumn =
  | (typeof MEASURED)[number]
  | `${`pressure${Axis}` | `box${"A" | "B" | "C"}` | "dipole"}${Axis}`
  | `${(typeof TEMPERATURES)[number]}WholeStep`;

const AXES = ["X", "Y", "Z"];
const pairs = (prefix: string, rows: string[]): string[] =>
  rows.flatMap((row) => AXES.map((axis) => prefix + row + axis));

/** What each entry of `output.log.columns` adds. */
export const OPTIONAL_COLUMNS = {
  pressureTensor: pairs("pressure", AXES),
  box: pairs("box", ["A", "B", "C"]),
  dipole: pairs("dipole", [""]),
  wholeStep: TEMPERATURES.map((name) => `${name}WholeStep`),
};

export type ColumnGroup = keyof typeof OPTIONAL_COLUMNS;

export function scalarPressure(tensor: Float64Array, { dimensions }: System): number {
  return (tensor[0] + tensor[4] + tensor[8]) / dimensions;
}

export function measure(
  system: System,
  forces: Pick<Forces, "parts">,
  freedom: DegreesOfFreedom,
  { state, forces: buffer, bathEnergy, excess }: Snapshot,
  optional: readonly ColumnGroup[] = [],
): Values {
  const potential = potentialEnergy(buffer);
  const kinetic = totalKineticEnergy(system, state);
  const temperature = temperatures(system, state, freedom, excess);
  const virial = buffer.virial.map((entry, k) => entry + (excess?.centres[k] ?? 0));
  const tensor = pressureTensor(system, state, virial);
  const amount = system.units.name === "md" ? MASS_DENSITY * totalMass(system) : system.molecules.count;
  const extras: Record<string, ArrayLike<number> | null | undefined> = {
    pressureTensor: tensor,
    box: state.box?.vectors.flat(),
    dipole: optional.includes("dipole") ? totalDipole(system, state) : undefined,
    wholeStep: optional.includes("wholeStep") ? Object.values(temperatures(system, state, freedom)) : undefined,
  };
  const extraValues = optional.flatMap((group) =>
    Array.from(extras[group] ?? [], (value, k): [string, number] => [OPTIONAL_COLUMNS[group][k], value]),
  );
  return {
    potential,
    kinetic,
    total: potential + kinetic,
    conserved: potential + kinetic + bathEnergy,
    temperature: temperature.total,
    temperatureTranslational: temperature.translational,
    temperatureRotational: temperature.rotational,
    ...(tensor &&
      state.box && {
        pressure: scalarPressure(tensor, system),
        volume: state.box.volume,
        density: amount / state.box.volume,
      }),
    ...energyByTerm(forces, buffer),
    ...Object.fromEntries(extraValues),
  };
}

/** Σ q r over unwrapped positions, so it is continuous when ions cross the boundary. */
function totalDipole(system: System, state: Readonly<State>): number[] {
  const positions = placeSites(new Float64Array(3 * system.sites.count), system, state);
  return [0, 1, 2].map((axis) =>
    system.sites.charge.reduce((sum, charge, s) => sum + charge * positions[3 * s + axis], 0),
  );
}
