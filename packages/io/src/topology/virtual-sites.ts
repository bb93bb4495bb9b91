import { add, cross, dot, norm, scale, subtract, type Vec3 } from "@rb/math";
import { DEGREE } from "../cell.js";
import type { Construction, Follower, Molecule } from "./molecule.js";
import type { Row } from "./row.js";

const along = (direction: Vec3, length: number): Vec3 => scale(direction, length / norm(direction));

export function construct(construction: Construction, from: readonly Vec3[]): Vec3 {
  if ("place" in construction) return construction.place(from);
  const arms = from.slice(1).map((point) => subtract(point, from[0]));
  const lift: Vec3 = construction.cross ? scale(cross(arms[0], arms[1]), construction.cross) : [0, 0, 0];
  const offset = arms.reduce((sum, arm, k) => add(sum, scale(arm, construction.weights[k])), lift);
  return add(from[0], construction.distance === undefined ? offset : along(offset, construction.distance));
}

function atFixedAngle([i, j, k]: readonly Vec3[], degrees: number, distance: number): Vec3 {
  const [first, second] = [subtract(j, i), subtract(k, j)];
  const across = subtract(second, scale(first, dot(first, second) / dot(first, first)));
  const angle = degrees * DEGREE;
  return add(i, add(along(first, distance * Math.cos(angle)), along(across, distance * Math.sin(angle))));
}

function alongNormal([i, j, k, l]: readonly Vec3[], a: number, b: number, distance: number): Vec3 {
  const arm = (to: Vec3, factor: number): Vec3 => subtract(scale(subtract(to, i), factor), subtract(j, i));
  return add(i, along(cross(arm(k, a), arm(l, b)), distance));
}

type Recipe = [name: string, count: number, make: (parameters: readonly number[]) => Construction];

/** By number of atoms and function type, from GROMACS's reference manual under "Virtual interaction sites". */
const CONSTRUCTIONS: Readonly<Record<string, Recipe | undefined>> = {
  "1 1": ["1", 0, () => ({ weights: [] })],
  "2 1": ["2", 1, (weights) => ({ weights })],
  "2 2": ["2fd", 1, ([distance]) => ({ weights: [1], distance })],
  "3 1": ["3", 2, (weights) => ({ weights })],
  "3 2": ["3fd", 2, ([a, distance]) => ({ weights: [1 - a, a], distance })],
  "3 3": ["3fad", 2, ([angle, d]) => ({ place: (from) => atFixedAngle(from, angle, d) })],
  "3 4": ["3out", 3, ([a, b, c]) => ({ weights: [a, b], cross: c })],
  "4 2": ["4fdn", 3, ([a, b, d]) => ({ place: (from) => alongNormal(from, a, b, d) })],
};

/** A line of `[ virtual_sites1 ]` to `[ virtual_sites4 ]`. */
export function readVirtualSite(row: Row, size: number, atom: (column: number) => number): Follower {
  const form = row.fields.length > size + 1 ? row.count(size + 1, "a function type") : 1;
  const found = CONSTRUCTIONS[`${size} ${form}`];
  if (!found)
    throw row.error(`Virtual sites of function ${form} from ${size} atoms are not supported.`, "Use another.");
  const [name, count, make] = found;
  if (count > 0)
    row.expect([size + 2 + count], `the atoms, the function and ${count} parameters, which rb does not derive`);
  const from = Array.from({ length: size }, (_, k) => atom(k + 1));
  return { site: atom(0), from, construction: make(row.reals(size + 2)), form: name, location: row.location };
}

/** A line of `[ virtual_sitesn ]`: a centre of geometry, of mass, or of given weights. */
export function readCentre(row: Row, { atoms }: Molecule, atom: (column: number) => number): Follower {
  const form = row.count(1, "a function type");
  const columns = row.fields.map((_, k) => k).filter((k) => k > 1 && (form !== 3 || k % 2 === 0));
  const weights = columns.map((k) => (form === 3 ? row.real(k + 1, "a weight") : form === 2 ? atoms[atom(k)].mass : 1));
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  if (form < 1 || form > 3 || !(total > 0)) {
    throw row.error("This centre cannot be found.", "Use function 1, 2 or 3, and weights that sum to more than 0.");
  }
  const construction = { weights: weights.slice(1).map((weight) => weight / total) };
  return { site: atom(0), from: columns.map(atom), construction, form: "n", location: row.location };
}
