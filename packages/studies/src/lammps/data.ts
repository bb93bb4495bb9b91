import type { Box, Frame, MoleculeType, State, System } from "@rb/core";
import {
  add,
  cross,
  dot,
  multiplyQuaternions,
  norm,
  quaternionAt,
  rotate,
  scale,
  vectorAt,
  type Quat,
  type Vec3,
} from "@rb/math";
import { line, word, type Target } from "./target.js";

/** LAMMPS refuses a mass of zero. This one changes no digit of a body's inertia, and rb reads it back as none. */
const NO_MASS = 1e-100;
const ROWS_A_PIECE = 10_000;

/** Refuses the models and boxes that LAMMPS would take for something else. */
export function checkShapes(target: Target, box: Box, diameters: readonly number[] | undefined): void {
  const [a, b, c] = box.vectors;
  if (a[1] !== 0 || a[2] !== 0 || b[2] !== 0 || a[0] < 0 || b[1] < 0 || c[2] < 0) {
    target.refuse("a box whose a is not along +x, with b in the xy plane and c upwards");
  }
  for (const type of target.system.moleculeTypes) {
    const [model, [body]] = [`the model ${type.name}`, type.bodies];
    if (type.fixed) target.refuse(`${model}, which is fixed`);
    else if (type.bodies.length > 1) target.refuse(`${model}, which is flexible or constrained`);
    else if (body.pivoted) target.refuse(`${model}, which has a pivot`);
    else if (diameters) checkEllipsoid(target, type, diameters);
    else if (type.sites.length > 1 && norm(body.inertia) === 0)
      target.refuse(`${model}, whose mass is all at one point`);
    else if (type.sites.length > 1 ? !hasSitesInertia(type) : norm(body.offsets[0]) > 0 || norm(body.inertia) > 0) {
      target.refuse(`${model}, whose mass or inertia is not that of its sites`);
    }
    if (body.offsets.some((offset) => 4 * norm(offset) > Math.min(...box.widths))) {
      target.refuse(`${model}, which reaches across half of the box`);
    }
  }
}

function hasSitesInertia({ sites, bodies: [{ mass, inertia, offsets, sites: members }] }: MoleculeType): boolean {
  const sum = (term: (offset: Readonly<Vec3>) => number): number =>
    members.reduce((total, site, k) => total + sites[site].mass * term(offsets[k]), 0);
  const isClose = (k: number): boolean =>
    Math.abs(sum((r) => dot(r, r) - r[k] ** 2) - inertia[k]) <= 1e-6 * norm(inertia);
  return Math.abs(sum(() => 1) - mass) <= 1e-9 * mass && [0, 1, 2].every(isClose);
}

function checkEllipsoid(
  target: Target,
  { name, mass, bodies: [body] }: MoleculeType,
  diameters: readonly number[],
): void {
  if (norm(body.offsets[0]) > 0) target.refuse(`the model ${name}, whose ellipsoid is off its centre`);
  if (norm(body.inertia) === 0) target.refuse(`the model ${name}, whose ellipsoid cannot turn`);
  const [across, along] = solidMoments(target, mass, diameters);
  const listed = (moments: readonly number[]): string =>
    moments.map((moment) => Number(moment.toPrecision(4))).join(", ");
  target.notes.add(
    `LAMMPS gives ${name} the moments of a solid ellipsoid (${listed([across, across, along])}) in place of its own (${listed(body.inertia)}), with the same rotational energy. That changes the dynamics, but not the structure at a given temperature.`,
  );
}

/** In our units. */
function solidMoments({ scales }: Target, mass: number, diameters: readonly number[]): [across: number, along: number] {
  const [breadth, , length] = diameters.map((diameter) => diameter / scales.length);
  return [(mass * (breadth ** 2 + length ** 2)) / 20, (mass * breadth ** 2) / 10];
}

/** The lab's angular momentum at which a solid ellipsoid has the rotational energy of a site's body. */
function spinOf(system: System, state: Readonly<State>, site: number, [across, along]: readonly number[]): Vec3 {
  const { bodies, sites } = system;
  const body = sites.body[site];
  const [inertia, axis] = [vectorAt(bodies.inertia, body), vectorAt(sites.axis, site)];
  const own = vectorAt(state.angularMomentum, body);
  const weighted = own.map((value, k) => (inertia[k] > 0 ? value / Math.sqrt(inertia[k]) : 0)) as Vec3;
  const axial = scale(axis, dot(axis, weighted) * (Math.sqrt(along) - Math.sqrt(across)));
  return rotate(quaternionAt(state.orientation, body), add(scale(weighted, Math.sqrt(across)), axial));
}

/**
 * The file of `read_data`, in pieces, as it may be longer than any string. Each rigid molecule's sites are all bonded to
 * its first, which excludes their pairs.
 */
export function* dataFile(
  target: Target,
  frame: Frame,
  state: Readonly<State>,
  box: Box,
  diameters?: readonly number[],
): Generator<string> {
  const { system, types, typeOf, chargeOf, scales } = target;
  const { molecules, sites } = system;
  const firstOf = (s: number): number => molecules.firstSite[sites.molecule[s]];
  const typeAt = (s: number): number => typeOf[molecules.type[sites.molecule[s]]][s - firstOf(s)];
  const place = (s: number): string => {
    const { model, site } = types[typeAt(s) - 1];
    const { position, image } = wrapped(box, vectorAt(frame.positions, s));
    return line(...scale(position, scales.length), ...image, "#", word(site.name), word(model));
  };
  const velocity = (s: number): string =>
    line(s + 1, ...scale(vectorAt(frame.velocities ?? [], s), scales.length / scales.time));
  const bonds = sites.count - molecules.count;
  const [a, b, c] = box.vectors.map((vector) => scale(vector, scales.length));
  const head = [
    `LAMMPS data file written by rb, units = ${scales.style}\n`,
    `${sites.count} atoms\n${types.length} atom types`,
    ...(bonds > 0 ? [`${bonds} bonds\n1 bond types`] : []),
    ...(diameters ? [`${sites.count} ellipsoids`] : []),
    line("\n0", a[0], "xlo xhi\n0", b[1], "ylo yhi\n0", c[2], "zlo zhi"),
    ...(b[0] !== 0 || c[0] !== 0 || c[1] !== 0 ? [line(b[0], c[0], c[1], "xy xz yz")] : []),
  ];
  yield `${head.join("\n")}\n`;

  if (diameters) {
    const { mass } = types[0];
    const density = mass / ((Math.PI / 6) * diameters[0] * diameters[1] * diameters[2]);
    const moments = solidMoments(target, mass, diameters);
    const turn = (s: number): Quat =>
      multiplyQuaternions(quaternionAt(state.orientation, sites.body[s]), turnZTo(vectorAt(sites.axis, s)));
    const spin = (s: number): Vec3 => scale(spinOf(system, state, s, moments), scales.length ** 2 / scales.time);
    yield* section("Atoms # ellipsoid", sites.count, (s) => line(s + 1, 1, 1, density, place(s)));
    yield* section("Ellipsoids", sites.count, (s) => line(s + 1, ...diameters, ...turn(s)));
    yield* section("Velocities", sites.count, (s) => line(velocity(s), ...spin(s)));
    return;
  }
  yield* section("Masses", types.length, (t) => line(t + 1, types[t].mass || NO_MASS));
  yield* section("Atoms # full", sites.count, (s) =>
    line(
      s + 1,
      sites.molecule[s] + 1,
      typeAt(s),
      chargeOf[molecules.type[sites.molecule[s]]][s - firstOf(s)],
      place(s),
    ),
  );
  yield* section("Velocities", sites.count, velocity);
  const bond = (s: number): string | undefined =>
    s > firstOf(s) ? line(s - sites.molecule[s], 1, firstOf(s) + 1, s + 1) : undefined;
  if (bonds > 0) yield* section("Bonds", sites.count, bond);
}

function* section(name: string, count: number, rowAt: (index: number) => string | undefined): Generator<string> {
  yield `\n${name}\n\n`;
  for (let first = 0; first < count; first += ROWS_A_PIECE) {
    const rows = Array.from({ length: Math.min(ROWS_A_PIECE, count - first) }, (_, k) => rowAt(first + k));
    yield rows.map((row) => (row === undefined ? "" : `${row}\n`)).join("");
  }
}

function wrapped(box: Box, point: Vec3): { position: Vec3; image: number[] } {
  const image = box.reciprocal.map((dual) => Math.floor(dot(point, dual)));
  const position = point.map((x, k) => image.reduce((rest, cells, v) => rest - cells * box.vectors[v][k], x));
  return { position: position as Vec3, image };
}

/** An ellipsoid's two ends are alike, so the nearer one serves. */
function turnZTo(axis: Vec3): Quat {
  const end = scale(axis, axis[2] < 0 ? -1 : 1);
  const size = Math.sqrt(2 * (1 + end[2]));
  return [size / 2, ...scale(cross([0, 0, 1], end), 1 / size)];
}
