import { describeBody, selectSites, type OptionValues, type Problem, type State, type System } from "@rb/core";
import { conjugate, rotate, rotationMatrix, type Vec3 } from "@rb/math";

const TEXT = { type: "text" } as const;
const vector = <const D extends "force" | "energy">(dimension: D) =>
  ({ type: "list", length: 3, of: { type: "number", dimension }, default: [0, 0, 0] }) as const;

const FIELDS = {
  select: {
    type: "either",
    forms: [TEXT, { type: "list", of: TEXT }],
    default: "all",
    summary: "The bodies that carry these models, site types or molecules by index.",
  },
  force: { ...vector("force"), summary: "On the centre of each." },
  torque: { ...vector("energy"), summary: "On each." },
  frame: {
    type: "choice",
    choices: ["lab", "body"],
    default: "lab",
    summary: "With `body`, force and torque are in the model's frame and turn with it, as a swimmer's do.",
  },
  circling: {
    type: "number",
    dimension: "force",
    default: 0,
    summary: "A force of this size along the circle about the z axis, anticlockwise.",
  },
} as const;

export const DRIVE = {
  type: "list",
  of: { type: "fields", fields: FIELDS },
  default: [],
  summary: "Forces and torques that have no potential. Their work is taken out of `conserved`.",
} as const;

export type DriveOptions = readonly OptionValues<typeof FIELDS>[];

export function refuseDrive(drives: DriveOptions, system: System): Problem | undefined {
  const { inertia, inverseMass } = system.bodies;
  for (const [index, { select, force, torque, circling }] of drives.entries()) {
    const [turns, pushes] = [torque, [...force, circling]].map((parts) => parts.some((part) => part !== 0));
    for (const i of carriers(system, select)) {
      const cannotTurn = turns && inertia.subarray(3 * i, 3 * i + 3).includes(0);
      if (!cannotTurn && !(pushes && inverseMass[i] === 0)) continue;
      return {
        reason: `The drive cannot act on ${describeBody(system, i)}, which ${cannotTurn ? "does not turn about every axis" : "is held still"}.`,
        cure: "Select only bodies that can follow it. A torque needs three moments of inertia.",
        path: ["drive", index],
      };
    }
  }
  return undefined;
}

/** Non-conservative forces and torques, as a kick: Davidchack et al. 2017, end of Sec. IV. */
export class Drive {
  /** Each body's force and torque in the lab frame, and in its principal frame. Six numbers a body. */
  private readonly inLab: Float64Array;
  private readonly inBody: Float64Array;
  private readonly circling: Float64Array;
  private readonly bodies: Int32Array;
  private readonly turn = new Float64Array(9);

  constructor(drives: DriveOptions, system: System) {
    const { count } = system.bodies;
    const types = Array.from(system.molecules.type).flatMap((type) => system.moleculeTypes[type].bodies);
    [this.inLab, this.inBody, this.circling] = [6, 6, 1].map((each) => new Float64Array(each * count));
    const driven = new Set<number>();
    for (const { select, force, torque, frame, circling } of drives) {
      for (const i of carriers(system, select)) {
        const stored = (given: Readonly<Vec3>) => (frame === "lab" ? given : rotate(conjugate(types[i].frame), given));
        const sum = frame === "lab" ? this.inLab : this.inBody;
        [...stored(force), ...stored(torque)].forEach((part, k) => (sum[6 * i + k] += part));
        this.circling[i] += circling;
        driven.add(i);
      }
    }
    this.bodies = Int32Array.from(driven);
  }

  kick({ position, orientation, momentum, angularMomentum }: State, dt: number): void {
    const { inLab, inBody, turn, bodies } = this;
    for (let n = 0; n < bodies.length; n++) {
      const i = bodies[n];
      rotationMatrix(turn, orientation, i);
      for (let a = 0; a < 3; a++) {
        let force = inLab[6 * i + a];
        let torque = inBody[6 * i + 3 + a];
        for (let b = 0; b < 3; b++) {
          force += turn[3 * a + b] * inBody[6 * i + b];
          torque += turn[3 * b + a] * inLab[6 * i + 3 + b];
        }
        momentum[3 * i + a] += dt * force;
        angularMomentum[3 * i + a] += dt * torque;
      }
      const x = position[3 * i];
      const y = position[3 * i + 1];
      if (x === 0 && y === 0) continue;
      const impulse = (dt * this.circling[i]) / Math.sqrt(x * x + y * y);
      momentum[3 * i] -= impulse * y;
      momentum[3 * i + 1] += impulse * x;
    }
  }
}

function carriers(system: System, select: string | readonly string[]): Set<number> {
  return new Set(selectSites(system, select).map((site) => system.sites.body[site]));
}
