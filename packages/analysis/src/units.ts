import type { Units } from "@rb/core";

const COLUMN_UNITS: readonly (readonly [RegExp, string])[] = [
  [/^(potential|kinetic|total|conserved)$/, "kJ/mol"],
  [/^temperature(Translational|Rotational)?(WholeStep)?$/, "K"],
  [/^pressure([XYZ]{2})?$/, "bar"],
  [/^volume$/, "nm³"],
  [/^density$/, "kg/m³"],
  [/^box[ABC][XYZ]$/, "nm"],
  [/^dipole[XYZ]$/, "e nm"],
  // The viewer's logs have these too.
  [/^(nematic|smectic)Order$/, ""],
  [/^tilt$/, "degrees"],
  [/^spin[XYZ]$/, "amu nm²/ps"],
];

/** Reduced units have no names. */
export function unit(units: Units, name: string): string {
  return units.name === "md" ? name : "";
}

/** The unit of a column of the log. All but those listed are energies. */
export function columnUnit(units: Units, column: string): string {
  return knownUnit(units, column) ?? unit(units, "kJ/mol");
}

export function knownUnit(units: Units, column: string): string | undefined {
  const name = COLUMN_UNITS.find(([pattern]) => pattern.test(column))?.[1];
  return name && unit(units, name);
}

/** The factor from the engine's own unit to a customary one. */
export function customary(units: Units, factor: number): number {
  return units.name === "md" ? factor : 1;
}

/** A time, for messages. */
export function timeText(units: Units, time: number): string {
  return `${Number(time.toPrecision(4))} ${unit(units, "ps")}`.trim();
}

export function framesText(count: number): string {
  return `${count} ${count === 1 ? "frame" : "frames"}`;
}
