import { add, conjugate, dot, principalAxes, rotate, scale, subtract, type Quat, type Vec3 } from "@rb/math";
import type { Warn } from "./errors.js";
import { modelError } from "./model-checks.js";
import type { Model, Site } from "./model.js";

/** A moment below this share of the largest is zero. A straight molecule rounded to 0.001 Å stays under it. */
const LINEAR_MOMENT_RATIO = 2e-6;
/** Below this share the spin about the long axis is so fast that it limits the time step. */
const NEARLY_LINEAR_MOMENT_RATIO = 1e-3;
/** What a fixed body with no mass weighs, as centres of mass divide by it. It is lost in any sum with a real mass. */
const NOMINAL_MASS = 1e-30;

type Inertia = NonNullable<Model["inertia"]>;

/** One rigid piece of a molecule. */
export interface BodyType {
  readonly mass: number;
  /** Principal moments: all zero for an atom, one zero for a linear body, two zeros in two dimensions. */
  readonly inertia: Readonly<Vec3>;
  /** What it turns about, in the model's frame: the centre of mass, or the pivot. */
  readonly centre: Readonly<Vec3>;
  /** Whether `centre` is held still. */
  readonly pivoted: boolean;
  /** From `centre`, in the principal frame. Zero unless it is pivoted. */
  readonly centreOfMass: Readonly<Vec3>;
  /** Turns the principal frame into the model's frame. */
  readonly frame: Readonly<Quat>;
  /** The molecule's sites that this body carries. */
  readonly sites: readonly number[];
  /** Where they are, from the centre, in the principal frame. */
  readonly offsets: readonly Readonly<Vec3>[];
}

/** Finds the centre of mass and the right-handed principal axes of those of a model's sites that are `members`. */
export function createBodyType(model: Model, all: readonly Site[], members: readonly number[], warn?: Warn): BodyType {
  const sites = members.map((s) => all[s]);
  const { mass, centre: balance, tensor } = massDistribution(model, sites);
  const centre = model.pivot ?? balance;
  const lever = subtract(balance, centre);
  const { moments, orientation } = principalFrame(model, model.pivot ? shiftedInertia(tensor, mass, lever) : tensor);
  const largest = Math.max(...moments);
  const [x, y, z] = moments.map((moment) => (moment <= LINEAR_MOMENT_RATIO * largest ? 0 : moment));
  const offsets = sites.map((site) => rotate(conjugate(orientation), subtract(site.position, centre)));
  const smallest = Math.min(x, y, z);
  if (smallest > 0 && smallest < NEARLY_LINEAR_MOMENT_RATIO * largest) {
    warn?.({
      reason: `${sites.length < all.length ? "A fragment of the" : "The"} model "${model.name}" is nearly straight: its third moment is only ${(smallest / largest).toPrecision(2)} of its largest, so it spins very fast about its axis and counts 6 degrees of freedom.`,
      cure: "If it is meant to be linear, put its sites exactly on one line.",
    });
  }
  const inertia = checkedMoments(model, [x, y, z]);
  const pivot = { pivoted: model.pivot !== undefined, centreOfMass: rotate(conjugate(orientation), lever) };
  return {
    mass,
    inertia,
    centre,
    ...pivot,
    frame: orientation,
    sites: members,
    offsets: onAxis(model, sites, inertia, offsets),
  };
}

/** A body of two dimensions. It keeps the model's axes, and of its moments only that about z. */
export function planarBodyType(model: Model, all: readonly Site[], members: readonly number[]): BodyType {
  const sites = members.map((s) => all[s]);
  const { mass, centre: balance, tensor } = massDistribution(model, sites);
  const centre = model.pivot ?? balance;
  const lever = subtract(balance, centre);
  const moment = (isMoments(tensor) ? tensor[2] : tensor[2][2]) + mass * dot(lever, lever);
  const offsets = sites.map((site) => subtract(site.position, centre));
  if (!(moment > 0) && tensor.flat().some((entry) => entry !== 0)) {
    const cure = "Give it a moment about z. A rod lies in the plane: give its site an axis such as [1, 0, 0].";
    throw modelError(model, "cannot turn about z, the only way to turn in two dimensions", cure, ["inertia"]);
  }
  return {
    mass,
    inertia: [0, 0, moment],
    centre,
    pivoted: model.pivot !== undefined,
    centreOfMass: lever,
    frame: [1, 0, 0, 0],
    sites: members,
    offsets: moment > 0 ? offsets : onAxis(model, sites, [0, 0, 0], offsets),
  };
}

/** A body that is held at its centre of mass, and has no moments to turn by. It keeps the model's axes. */
export function fixedBodyType(model: Model, sites: readonly Site[]): BodyType {
  const hasMass = model.mass !== undefined || sites.some((site) => site.mass > 0);
  const { mass, centre } = massDistribution(hasMass ? model : { ...model, mass: NOMINAL_MASS }, sites);
  return {
    mass,
    inertia: [0, 0, 0],
    centre,
    pivoted: true,
    centreOfMass: [0, 0, 0],
    frame: [1, 0, 0, 0],
    sites: [...sites.keys()],
    offsets: sites.map((site) => subtract(site.position, centre)),
  };
}

function massDistribution(model: Model, sites: readonly Site[]): { mass: number; centre: Vec3; tensor: Inertia } {
  const onSites = sites.reduce((sum, site) => sum + site.mass, 0);
  const mass = model.mass ?? onSites;
  if (!(mass > 0)) throw modelError(model, "has no mass", "Give its sites a mass, or give the model mass and inertia.");
  if (onSites > 0 && Math.abs(onSites / mass - 1) > 1e-6) {
    throw modelError(model, `has the mass ${mass}, but its sites weigh ${onSites}`, "Give one or the other.");
  }
  if (onSites === 0 || (model.mass && model.inertia))
    return { mass, centre: [0, 0, 0], tensor: model.inertia ?? [0, 0, 0] };
  if (sites.length === 1) return { mass, centre: [...sites[0].position], tensor: model.inertia ?? [0, 0, 0] };
  // Measured from a massive site, the centre of a lone atom with massless sites is exact and its moments are zero.
  const origin = sites[sites.findIndex((site) => site.mass > 0)].position;
  const centre = sites.reduce<Vec3>(
    (sum, site) => add(sum, scale(subtract(site.position, origin), site.mass / mass)),
    [...origin],
  );
  const entry = (a: number, b: number): number =>
    sites.reduce((sum, site) => {
      const arm = subtract(site.position, centre);
      return sum + site.mass * ((a === b ? dot(arm, arm) : 0) - arm[a] * arm[b]);
    }, 0);
  return { mass, centre, tensor: model.inertia ?? [0, 1, 2].map((a): Vec3 => [entry(a, 0), entry(a, 1), entry(a, 2)]) };
}

function isMoments(inertia: Inertia): inertia is Readonly<Vec3> {
  return typeof inertia[0] === "number";
}

/** The parallel-axis theorem. A result that is diagonal keeps the model's own axes. */
function shiftedInertia(inertia: Inertia, mass: number, lever: Vec3): Inertia {
  const entry = (a: number, b: number): number =>
    (isMoments(inertia) ? (a === b ? inertia[a] : 0) : inertia[a][b]) +
    mass * ((a === b ? dot(lever, lever) : 0) - lever[a] * lever[b]);
  if (entry(0, 1) === 0 && entry(0, 2) === 0 && entry(1, 2) === 0) return [entry(0, 0), entry(1, 1), entry(2, 2)];
  return [0, 1, 2].map((a): Vec3 => [entry(a, 0), entry(a, 1), entry(a, 2)]);
}

function principalFrame(model: Model, inertia: Inertia): { moments: Vec3; orientation: Quat } {
  if (isMoments(inertia)) return { moments: [...inertia], orientation: [1, 0, 0, 0] };
  const size = Math.max(...inertia.flat().map(Math.abs));
  if (inertia.some((row, a) => row.some((entry, b) => Math.abs(entry - inertia[b][a]) > 1e-9 * size))) {
    throw modelError(model, "has an inertia tensor that is not symmetric", "Make entry (a, b) equal entry (b, a).");
  }
  const axes = principalAxes(inertia);
  if (axes.moments[0] < -LINEAR_MOMENT_RATIO * size) {
    throw modelError(model, "has a negative principal moment", "Check the signs of the tensor's entries.");
  }
  return axes;
}

/** A linear body's two moments are made exactly equal, which its free motion relies on. */
function checkedMoments(model: Model, moments: Vec3): Vec3 {
  const turning = moments.filter((moment) => moment > 0);
  if (turning.length === 0 || turning.length === 3) return moments;
  if (turning.length === 1 || Math.abs(turning[0] / turning[1] - 1) > 2 * LINEAR_MOMENT_RATIO) {
    throw modelError(
      model,
      `has the moments ${moments.join(", ")}, which no body has`,
      "A linear body has one zero moment and two equal ones.",
    );
  }
  const [x, y, z] = moments.map((moment) => (moment > 0 ? (turning[0] + turning[1]) / 2 : 0));
  return [x, y, z];
}

/** A site off an axis with no moment would put a torque on it, which nothing could take up. */
function onAxis(model: Model, sites: readonly Site[], inertia: Vec3, offsets: readonly Vec3[]): Vec3[] {
  if (inertia.every((moment) => moment > 0)) return [...offsets];
  const axis = inertia.some((moment) => moment > 0) ? inertia.indexOf(0) : -1;
  const reach = offsets.reduce((most, offset) => Math.max(most, Math.hypot(...offset)), 0);
  return offsets.map((offset, i) => {
    const straight: Vec3 = [axis === 0 ? offset[0] : 0, axis === 1 ? offset[1] : 0, axis === 2 ? offset[2] : 0];
    if (Math.hypot(...subtract(offset, straight)) > 1e-2 * reach) {
      throw modelError(
        model,
        `has no inertia about ${axis < 0 ? "any axis" : "its axis"}, but its site "${sites[i].name}" lies off ${axis < 0 ? "its centre" : "that axis"}`,
        "Move the site, give it a mass, or give the model mass and inertia outright.",
      );
    }
    return straight;
  });
}
