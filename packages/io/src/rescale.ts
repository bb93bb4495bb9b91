import { createBox, type Frame } from "@rb/core";

/** How many of a file's units make one of ours. Masses and charges are always in amu and e. */
export interface FileUnits {
  readonly length: number;
  readonly time: number;
  /** Needed only for forces. */
  readonly energy?: number;
}

export const ANGSTROM_PS: FileUnits = { length: 10, time: 1 };

/** In kJ/mol; exact in the SI. */
export const ELECTRONVOLT = 96.48533212331;

/** A frame in other units. A frame that was just read is changed in place; one to be written is copied. */
export function rescale(frame: Frame, { length, time, energy = 1 }: FileUnits, purpose: "read" | "write"): Frame {
  const reading = purpose === "read";
  // Dividing, where one could multiply by 0.1, turns 30 Å into exactly 3 nm.
  const one = (value: number, factor: number): number => (reading ? value / factor : value * factor);
  const all = (values: Float64Array, factor: number): Float64Array => {
    const out = reading ? values : new Float64Array(values.length);
    for (let i = 0; i < values.length; i++) out[i] = reading ? values[i] / factor : values[i] * factor;
    return out;
  };
  const { box, origin, labels } = frame;
  return {
    ...frame,
    positions: all(frame.positions, length),
    box: box && createBox(box.vectors.map((row) => row.map((value) => one(value, length)))),
    ...(origin && { origin: [one(origin[0], length), one(origin[1], length), one(origin[2], length)] }),
    ...(frame.time !== undefined && { time: one(frame.time, time) }),
    ...(frame.velocities && { velocities: all(frame.velocities, length / time) }),
    ...(frame.forces && { forces: all(frame.forces, energy / length) }),
    ...(frame.angularMomenta && { angularMomenta: all(frame.angularMomenta, length ** 2 / time) }),
    ...(frame.dipoles && { dipoles: all(frame.dipoles, length) }),
    ...(labels && {
      labels: {
        ...labels,
        ...(labels.shapes && { shapes: all(labels.shapes, length) }),
        ...(labels.inertia && { inertia: all(labels.inertia, length ** 2) }),
      },
    }),
  };
}
