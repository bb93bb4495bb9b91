import { createBox, type Frame } from "@rb/core";
import { normalizeQuaternion } from "@rb/math";

/** Numbers in [-1, 1) with no pattern that a swapped axis or atom would keep. */
function scatter(count: number, seed: number): Float64Array {
  return Float64Array.from({ length: count }, (_, i) => (1e4 * Math.sin(12.9898 * i + 78.233 * seed)) % 1);
}

function triclinic(index: number): Frame["box"] {
  const size = 1 + 0.01 * index;
  const rows = [
    [3, 0, 0],
    [0.6, 3.2, 0],
    [-0.8, 1.1, 3.5],
  ];
  return createBox(rows.map((row) => row.map((value) => size * value)));
}

/** Three-site waters, some of them outside a triclinic box that changes. */
export function waters(molecules: number, index: number): Frame {
  const atoms = 3 * molecules;
  const each = <T>(values: readonly T[]): T[] => Array.from({ length: atoms }, (_, i) => values[i % values.length]);
  const centres = scatter(3 * molecules, index);
  return {
    positions: scatter(3 * atoms, index + 0.1).map(
      (offset, at) => 1.5 + 2 * centres[3 * Math.floor(at / 9) + (at % 3)] + 0.06 * offset,
    ),
    velocities: scatter(3 * atoms, index + 0.2),
    unwrapped: true,
    box: triclinic(index),
    time: 0.5 * (index + 1),
    step: 250 * (index + 1),
    labels: {
      names: each(["OW", "HW1", "HW2"]),
      elements: each(["O", "H", "H"]),
      residueNames: each(["SOL"]),
      residueIndex: Int32Array.from({ length: atoms }, (_, i) => Math.floor(i / 3)),
      masses: Float64Array.from(each([15.9994, 1.008, 1.008])),
      charges: Float64Array.from(each([-0.8476, 0.4238, 0.4238])),
    },
  };
}

export function bondedWaters(molecules: number): Frame {
  const frame = waters(molecules, 0);
  const groups = (members: number[]): Int32Array =>
    Int32Array.from(Array.from({ length: molecules }, (_, m) => members.map((member) => 3 * m + member)).flat());
  const bonds = { types: new Array<string>(2 * molecules).fill("OH"), atoms: groups([0, 1, 0, 2]) };
  const angles = { types: new Array<string>(molecules).fill("HOH"), atoms: groups([1, 0, 2]) };
  return { ...frame, labels: { names: [], ...frame.labels, bonded: { bonds, angles } } };
}

export function particles(kind: "atoms" | "dipoles" | "ellipsoids", index: number): Frame {
  const { labels, ...frame } = waters(4, index);
  const common = { names: labels?.names ?? [], masses: labels?.masses };
  if (kind === "atoms") return { ...frame, labels: common };
  if (kind === "dipoles") return { ...frame, dipoles: scatter(36, 3), labels: { ...common, charges: labels?.charges } };
  const orientations = common.names.flatMap((_, i) => {
    const [w, x, y, z] = scatter(4, i + index);
    return normalizeQuaternion([w, x, y, z]);
  });
  return {
    ...frame,
    orientations: Float64Array.from(orientations),
    angularMomenta: scatter(36, 4),
    labels: { ...common, shapes: Float64Array.from(common.names.flatMap(() => [0.1, 0.15, 0.4])) },
  };
}
