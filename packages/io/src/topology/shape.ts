import { InputError, minimumImage, type Frame } from "@rb/core";
import { add, bestRotation, dot, norm, rotate, scale, subtract, symmetricEigen, vectorAt, type Vec3 } from "@rb/math";
import { neighboursOf, pairKey, type Molecule } from "./molecule.js";

/** Beyond this, finding out whether constraints leave any freedom costs too much, and they stay constraints. */
const MOST_RIGID_ATOMS = 30;
/** In nm. Lengths with four decimals that describe a line or a plane miss it by less. */
const ROUNDING = 2e-4;

/** The molecule that starts at an atom of the frame, made whole along its bonds. */
export function shapeInFrame(molecule: Molecule, frame: Frame, first: number): Vec3[] {
  const { atoms, bonds, constraints } = molecule;
  const neighbours = neighboursOf(
    atoms.length,
    [...bonds, ...constraints].map(({ sites }) => sites),
  );
  const stored = atoms.map((_, atom) => vectorAt(frame.positions, first + atom));
  const found = new Map<number, Vec3>();
  const place = (atom: number, anchor: Vec3): void =>
    void found.set(atom, add(anchor, minimumImage(frame.box, subtract(stored[atom], anchor))));
  atoms.forEach((_, start) => {
    if (found.has(start)) return;
    place(start, found.get(start - 1) ?? stored[start]);
    const queue = [start];
    for (const atom of queue) {
      for (const next of neighbours[atom]) {
        if (found.has(next)) continue;
        place(next, found.get(atom) ?? stored[atom]);
        queue.push(next);
      }
    }
  });
  return stored.map((position, atom) => subtract(found.get(atom) ?? position, stored[0]));
}

/**
 * The positions of the atoms, if the constraints leave those with mass no freedom.
 * @param example Tells a chiral shape from its mirror image, and is needed unless all distances are given.
 */
export function rigidShape(molecule: Molecule, example?: readonly Vec3[]): Vec3[] | undefined {
  const massive = molecule.atoms.flatMap(({ mass }, atom) => (mass > 0 ? [atom] : []));
  const count = massive.length;
  const lengths = new Map(molecule.constraints.map(({ sites, length }) => [pairKey(sites), length]));
  if (count > MOST_RIGID_ATOMS || lengths.size < Math.max(count - 1, 3 * count - 6)) return undefined;
  const links = molecule.constraints.map(({ sites, length }) => ({
    ends: sites.map((site) => massive.indexOf(site)),
    length,
  }));
  const near = example && massive.map((atom) => example[atom]);
  const isComplete = lengths.size === (count * (count - 1)) / 2;
  const points = isComplete
    ? likeExample(fromDistances(massive.map((a) => massive.map((b) => lengths.get(pairKey([a, b])) ?? 0))), near)
    : near && count > 3 && ontoConstraints(near, links);
  if (!points) return undefined;
  const miss = Math.max(
    0,
    ...links.map(({ ends: [a, b], length }) => Math.abs(norm(subtract(points[a], points[b])) - length)),
  );
  if (miss <= ROUNDING) return molecule.atoms.map((_, atom): Vec3 => points[massive.indexOf(atom)] ?? [0, 0, 0]);
  if (!isComplete) return undefined;
  const reason = `No shape meets all constraints of "${molecule.name}": one is missed by ${miss.toPrecision(2)} nm.`;
  throw new InputError({ reason, cure: "Check their lengths.", location: molecule.location });
}

/** Classical scaling: the coordinates are the leading eigenvectors of the Gram matrix about the first point. */
function fromDistances(distances: readonly (readonly number[])[]): Vec3[] {
  const squares = distances.map((row) => row.map((distance) => distance ** 2));
  const { values, vectors } = symmetricEigen(
    squares.map((row, a) => row.map((d, b) => (squares[0][a] + squares[0][b] - d) / 2)),
  );
  const largest = values[values.length - 1];
  return distances.map((_, point) => {
    const [x, y, z] = [1, 2, 3].map((rank) => {
      const value = values[values.length - rank] ?? 0;
      return value > 1e-12 * largest ? Math.sqrt(value) * vectors[values.length - rank][point] : 0;
    });
    return [x, y, z];
  });
}

function likeExample(points: Vec3[], example?: readonly Vec3[]): Vec3[] | undefined {
  if (points.every(([, , z]) => z === 0)) return points;
  if (!example) return undefined;
  const target = example.map((point) => subtract(point, example[0]));
  const overlap = (shape: Vec3[]): number => {
    const rotation = bestRotation(shape, target);
    return shape.reduce((sum, point, k) => sum + dot(rotate(rotation, point), target[k]), 0);
  };
  const mirrored = points.map(([x, y, z]): Vec3 => [x, y, -z]);
  return overlap(mirrored) > overlap(points) ? mirrored : points;
}

/** Gauss–Newton steps onto the constraints. There is no answer if they leave more than the six motions of a body. */
function ontoConstraints(
  start: readonly Vec3[],
  links: readonly { ends: number[]; length: number }[],
): Vec3[] | undefined {
  let flat = start.flat();
  for (let step = 0; step < 6; step++) {
    const normal = flat.map(() => flat.map(() => 0));
    const pull = flat.map(() => 0);
    for (const { ends, length } of links) {
      const arm = subtract(vectorAt(flat, ends[0]), vectorAt(flat, ends[1]));
      const gradient = ends.flatMap((end, side) =>
        scale(arm, (side ? -1 : 1) / norm(arm)).map((value, axis) => [3 * end + axis, value]),
      );
      for (const [i, a] of gradient) {
        pull[i] += a * (length - norm(arm));
        for (const [j, b] of gradient) normal[i][j] += a * b;
      }
    }
    const { values, vectors } = symmetricEigen(normal);
    // A flat or folding frame is stiff only through the rounding of its coordinates.
    if (!(values[6] > 1e-3)) return undefined;
    for (let mode = 6; mode < values.length; mode++) {
      const share = vectors[mode].reduce((sum, value, i) => sum + value * pull[i], 0) / values[mode];
      flat = flat.map((value, i) => value + share * vectors[mode][i]);
    }
  }
  return start.map((_, point) => vectorAt(flat, point));
}
