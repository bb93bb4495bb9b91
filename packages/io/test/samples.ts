import { createBox, type Frame } from "@rb/core";
import { normalizeQuaternion, Random } from "@rb/math";

export const TEXT = ["gro", "pdb", "xyz", "dump", "data"];
export const TRAJECTORIES = ["gro", "pdb", "xyz", "dump", "dcd", "xtc", "trr", "gsd"];

export function waters(molecules = 4, index = 0): Frame {
  const random = new Random("waters", index);
  const atoms = 3 * molecules;
  const each = (values) => Array.from({ length: atoms }, (_, i) => values[i % values.length]);
  const centres = Array.from({ length: atoms }, () => 2 * random.uniform() - 1);
  return {
    positions: Float64Array.from(
      { length: 3 * atoms },
      (_, at) => centres[3 * Math.floor(at / 9) + (at % 3)] + 0.1 * random.uniform(),
    ),
    velocities: Float64Array.from({ length: 3 * atoms }, () => random.normal()),
    box: createBox([
      [4, 0, 0],
      [0.5, 4.5, 0],
      [-0.75, 0.25, 5],
    ]),
    time: 0.2 * index,
    step: 100 * index,
    labels: {
      names: each(["OW", "HW1", "HW2"]),
      elements: each(["O", "H", "H"]),
      residueNames: each(["SOL"]),
      residueIndex: Int32Array.from({ length: atoms }, (_, i) => Math.floor(i / 3)),
      masses: Float64Array.from(each([16, 1, 1])),
      charges: Float64Array.from(each([-0.5, 0.25, 0.25])),
    },
  };
}

export function trajectory(frames: number, molecules = 4): Frame[] {
  return Array.from({ length: frames }, (_, index) => waters(molecules, index));
}

/** The first is a quarter turn about z, which takes its x to the lab's y. */
export function ellipsoids(): Frame {
  const { positions, velocities, box } = waters(1);
  return {
    positions,
    velocities,
    box,
    orientations: Float64Array.from(
      [
        [1, 0, 0, 1],
        [1, 2, 3, 4],
        [-2, 1, 0, 3],
      ].flatMap(normalizeQuaternion),
    ),
    angularMomenta: waters(1, 1).velocities,
    labels: {
      names: ["A", "A", "B"],
      masses: Float64Array.of(2, 2, 3),
      shapes: Float64Array.of(0.25, 0.5, 1, 0.25, 0.5, 1, 0.5, 0.5, 1.5),
    },
  };
}

export function bondedWaters(): Frame {
  const frame = waters(2);
  const bonds = { types: ["1", "1", "2", "2"], atoms: Int32Array.of(0, 1, 0, 2, 3, 4, 3, 5) };
  const angles = { types: ["1", "1"], atoms: Int32Array.of(1, 0, 2, 4, 3, 5) };
  return { ...frame, labels: { ...frame.labels, bonded: { bonds, angles } } };
}
