import type { Box, Frame, MoleculeType, State } from "@rb/core";
import { cross, dot, multiplyQuaternions, norm, quaternionAt, rotate, scale, vectorAt, type Quat, type Vec3 } from "@rb/math";
import { line, word, type Target } from "./target.js";

/** LAMMPS refuses a mass of zero. This one changes no digit of a body's inertia, and rb reads it back as none. */
const NO_MASS = 1e-100;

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
  const isClose = (k: number): boolean => Math.abs(sum((r) => dot(r, r) - r[k] ** 2) - inertia[k]) <= 1e-6 * norm(inertia);
  return Math.abs(sum(() => 1) - mass) <= 1e-9 * mass && [0, 1, 2].every(isClose);
}

function checkEllipsoid(target: Target, { name, mass, bodies: [body] }: MoleculeType, diameters: readonly number[]): void {
  if (norm(body.offsets[0]) > 0) target.refuse(`the model ${name}, whose ellipsoid is off its centre`);
  if (norm(body.inertia) === 0) target.refuse(`the model ${name}, whose ellipsoid cannot turn`);
  const [breadth, , length] = diameters.map((diameter) => diameter / target.scales.length);
  const [across, along] = [(mass * (breadth ** 2 + length ** 2)) / 20, (mass * breadth ** 2) / 10].map((moment) => line(Number(moment.toPrecision(4))));
  target.notes.add(
    `LAMMPS gives ${name} the moments of a solid ellipsoid (${across}, ${across}, ${along}) in place of its own (${body.inertia.map((moment) => Number(moment.toPrecision(4))).join(", ")}), and keeps its angular momentum. That changes the dynamics, but not the structure at a given temperature.`,
  );
}

/** The file of `read_data`. Each rigid molecule's sites are all bonded to its first, which excludes their pairs. */
export function dataFile(target: Target, frame: Frame, state: Readonly<State>, box: Box, diameters?: readonly number[]): string {
  const { system, types, typeOf, scales } = target;
  const { molecules, sites } = system;
  const [atoms, velocities, bonds, shapes]: string[][] = [[], [], [], []];
  for (let s = 0; s < sites.count; s++) {
    const [m, body] = [sites.molecule[s], sites.body[s]];
    const first = molecules.firstSite[m];
    const type = typeOf[molecules.type[m]][s - first];
    const { model, site, mass } = types[type - 1];
    const { position, image } = wrapped(box, vectorAt(frame.positions, s));
    const place = line(...scale(position, scales.length), ...image, "#", word(site.name), word(model));
    const velocity = line(s + 1, ...scale(vectorAt(frame.velocities ?? [], s), scales.length / scales.time));
    if (diameters) {
      const orientation = quaternionAt(state.orientation, body);
      const spin = scale(rotate(orientation, vectorAt(state.angularMomentum, body)), scales.length ** 2 / scales.time);
      const volume = (Math.PI / 6) * diameters[0] * diameters[1] * diameters[2];
      atoms.push(line(s + 1, type, 1, mass / volume, place));
      velocities.push(line(velocity, ...spin));
      shapes.push(line(s + 1, ...diameters, ...multiplyQuaternions(orientation, turnZTo(vectorAt(sites.axis, s)))));
    } else {
      atoms.push(line(s + 1, m + 1, type, sites.charge[s], place));
      velocities.push(velocity);
      if (s > first) bonds.push(line(bonds.length + 1, 1, first + 1, s + 1));
    }
  }
  const [a, b, c] = box.vectors.map((vector) => scale(vector, scales.length));
  const masses = diameters ? [] : types.map(({ mass }, t) => line(t + 1, mass || NO_MASS));
  const section = (name: string, rows: readonly string[]): string => (rows.length > 0 ? `\n${name}\n\n${rows.join("\n")}\n` : "");
  const head = [
    `LAMMPS data file written by rb, units = ${scales.style}\n`,
    `${atoms.length} atoms\n${types.length} atom types`,
    ...(bonds.length > 0 ? [`${bonds.length} bonds\n1 bond types`] : []),
    ...(diameters ? [`${shapes.length} ellipsoids`] : []),
    line("\n0", a[0], "xlo xhi\n0", b[1], "ylo yhi\n0", c[2], "zlo zhi"),
    ...(b[0] !== 0 || c[0] !== 0 || c[1] !== 0 ? [line(b[0], c[0], c[1], "xy xz yz")] : []),
  ];
  return [
    `${head.join("\n")}\n`,
    section("Masses", masses),
    section(`Atoms # ${diameters ? "ellipsoid" : "full"}`, atoms),
    section("Ellipsoids", shapes),
    section("Velocities", velocities),
    section("Bonds", bonds),
  ].join("");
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
