import { createBox, type Configuration, type System } from "@rb/core";
import {
  add,
  multiplyQuaternions,
  quaternionAt,
  quaternionFromRotationVector,
  rotate,
  scale,
  vectorAt,
} from "@rb/math";
import type { Vec3 } from "@rb/math";

/** A vector for each body, or none for one that stays. */
export type Field = (body: number) => Readonly<Vec3> | undefined;

export function shifted(at: Configuration, by: Field, times = 1): Configuration {
  const position = at.position.slice();
  for (let i = 0; i < position.length / 3; i++) {
    const shift = by(i);
    if (shift) position.set(add(vectorAt(position, i), scale(shift, times)), 3 * i);
  }
  return { ...at, position };
}

/** Each body turned about its own centre, by a rotation vector in the lab frame. */
export function turned(at: Configuration, by: Field, times = 1): Configuration {
  const orientation = at.orientation.slice();
  for (let i = 0; i < orientation.length / 4; i++) {
    const vector = by(i);
    if (!vector) continue;
    const turn = quaternionFromRotationVector(scale(vector, times));
    orientation.set(multiplyQuaternions(turn, quaternionAt(orientation, i)), 4 * i);
  }
  return { ...at, orientation };
}

/** Everything turned about the origin, the box too. */
export function rotated(at: Configuration, by: Readonly<Vec3>): Configuration {
  const turn = quaternionFromRotationVector(by);
  const position = at.position.slice();
  for (let i = 0; i < position.length / 3; i++) position.set(rotate(turn, vectorAt(position, i)), 3 * i);
  const box = at.box && createBox(at.box.vectors.map((row) => rotate(turn, row)));
  return { ...turned(at, () => by), position, box };
}

/** The box and the molecules' centres of mass under x[b] += strain · x[a]. */
export function strained(at: Configuration, system: System, a: number, b: number, strain: number): Configuration {
  const { count, firstBody } = system.molecules;
  const { mass } = system.bodies;
  const position = at.position.slice();
  for (let m = 0; m < count; m++) {
    let [moment, total] = [0, 0];
    for (let i = firstBody[m]; i < firstBody[m + 1]; i++) {
      moment += mass[i] * position[3 * i + a];
      total += mass[i];
    }
    for (let i = firstBody[m]; i < firstBody[m + 1]; i++) position[3 * i + b] += (strain * moment) / total;
  }
  const box = at.box && createBox(at.box.vectors.map((row) => row.with(b, row[b] + strain * row[a])));
  return { ...at, position, box };
}
