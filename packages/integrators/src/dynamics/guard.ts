import {
  describeBody,
  potentialEnergy,
  RunError,
  type ForceBuffer,
  type PairPart,
  type State,
  type System,
} from "@rb/core";
import { areFinite, norm } from "@rb/math";
import { mirrorOf, perTeam, sumOf, Sums, type Team } from "@rb/simd";

const NAMED_BODIES = 5;

/**
 * Notices a blow-up at the step where it happens: a number that is no longer finite or, where sites repel each other,
 * a body so fast that in one step its sites pass through a whole core. Where only the terms know the cores, their
 * cut-off stands in.
 */
export class Guard {
  /** For the plain loop, which a large system needs only once it has blown up. */
  private leverage?: Float64Array;
  private readonly speedLimit: number;
  private readonly counter = perTeam((team) => this.runawayCounter(team));

  constructor(
    private readonly system: System,
    timestep: number,
    pairs: readonly PairPart[],
  ) {
    const sigma = system.moleculeTypes
      .flatMap(({ sites }) => sites)
      .reduce((most, site) => Math.max(most, site.sigma), 0);
    const core = sigma || Math.max(...pairs.map(({ cutoff }) => cutoff));
    this.speedLimit = pairs.length > 0 && core > 0 && system.bodies.count > 1 ? core / timestep : Infinity;
  }

  /** Throws if any body has run away. Allocates nothing otherwise. */
  check(state: Readonly<State>, step: number): void {
    if (this.counter(this, state.momentum, state.position, state.orientation)?.(state) === 0) return;
    const first = this.nextRunaway(state, 0);
    if (first < 0) return;
    const bodies = [];
    for (let i = first; i >= 0; i = this.nextRunaway(state, i + 1)) bodies.push(i);
    const speed = (i: number): number => Math.hypot(...state.momentum.subarray(3 * i, 3 * i + 3)) || Infinity;
    throw new RunError({
      reason: `The run blew up at step ${step}: ${listBodies(this.system, bodies, speed)} moved too far in one step.`,
      cure: "Shorten the time step. If molecules overlap at the start, put a minimize stage first.",
    });
  }

  private nextRunaway({ position, orientation, momentum, angularMomentum }: Readonly<State>, from: number): number {
    const { count, inverseMass } = this.system.bodies;
    const leverage = (this.leverage ??= leverageOf(this.system));
    const limit = this.speedLimit ** 2;
    for (let i = from; i < count; i++) {
      const k = 3 * i;
      const px = momentum[k];
      const py = momentum[k + 1];
      const pz = momentum[k + 2];
      const a = leverage[k] * angularMomentum[k];
      const b = leverage[k + 1] * angularMomentum[k + 1];
      const c = leverage[k + 2] * angularMomentum[k + 2];
      const speedSquared = (px * px + py * py + pz * pz) * inverseMass[i] * inverseMass[i] + (a * a + b * b + c * c);
      const any = orientation[4 * i] + position[k] + position[k + 1] + position[k + 2];
      if (!(speedSquared < limit && Number.isFinite(any))) return i;
    }
    return -1;
  }

  /** The same test as a kernel, which counts the bodies that fail it. */
  private runawayCounter(team: Team): (state: Readonly<State>) => number {
    const { count, inverseMass, inertia } = this.system.bodies;
    const leverages =
      inertia.some((moment) => moment > 0) && leverageOf(this.system, team.allocate(Float64Array, 3 * count));
    const sums = new Sums(team, 1);
    const kernel = team.kernel(
      { parameters: ["f64[]", "f64[]", "f64[]", "f64[]", "f64"], grain: 256 },
      (code, position, orientation, momentum, angularMomentum, limit) =>
        sums.collect(code, code.lanes("f64"), (body) => {
          const velocity = body.triple(momentum).scale(body.number(code.array(mirrorOf(team, inverseMass))));
          let [speedSquared, any] = [velocity.dot(velocity), sumOf(body.triple(position).parts)];
          if (leverages) {
            const leverage = body.triple(code.array(leverages)).parts;
            const rim = body.triple(angularMomentum).map((part, k) => part.mul(leverage[k]));
            [speedSquared, any] = [speedSquared.add(rim.dot(rim)), any.add(body.read(orientation, 4)[0])];
          }
          return [any.like(1).where(speedSquared.lt(limit).and(any.abs().lt(Infinity)).not())];
        }),
    );
    return ({ position, orientation, momentum, angularMomentum }) => {
      team.share(kernel, count, position, orientation, momentum, angularMomentum, this.speedLimit ** 2);
      return sums.take()[0];
    };
  }
}

/** For each body and axis, the speed of its farthest site at unit angular momentum. */
function leverageOf(system: System, leverage: Float64Array = new Float64Array(3 * system.bodies.count)): Float64Array {
  const { molecules, moleculeTypes } = system;
  const ofTypes = moleculeTypes.map(({ bodies }) =>
    bodies.flatMap(({ offsets, inertia }) => {
      const reach = offsets.reduce((most, offset) => Math.max(most, norm(offset)), 0);
      return inertia.map((moment) => (moment > 0 ? reach / moment : 0));
    }),
  );
  molecules.type.forEach((type, m) => leverage.set(ofTypes[type], 3 * molecules.firstBody[m]));
  return leverage;
}

/** Throws if an energy, a force or the virial is not finite, naming the bodies with the largest forces. */
export function requireFinite(system: System, buffer: ForceBuffer, step: number): void {
  const { force, virial } = buffer;
  if (Number.isFinite(potentialEnergy(buffer)) && areFinite(virial) && areFinite(force)) return;
  const size = (i: number): number => {
    const length = Math.hypot(...force.subarray(3 * i, 3 * i + 3));
    return Number.isNaN(length) ? Infinity : length;
  };
  const everyBody = Array.from(system.bodies.mass, (_, i) => i);
  const largest = everyBody.reduce((most, i) => Math.max(most, size(i)), 0);
  const bodies = everyBody.filter((i) => size(i) >= largest / 2);
  throw new RunError({
    reason: `At step ${step} the forces on ${listBodies(system, bodies, size)} are not finite: sites lie on top of each other.`,
    cure: "Remove molecules that are there twice, check the box, or shorten the time step.",
  });
}

function listBodies(system: System, bodies: number[], severity: (body: number) => number): string {
  const worst = bodies.toSorted((a, b) => severity(b) - severity(a) || a - b).slice(0, NAMED_BODIES);
  const others = bodies.length > NAMED_BODIES ? [`${bodies.length - NAMED_BODIES} more`] : [];
  return new Intl.ListFormat("en-GB").format([...worst.map((i) => describeBody(system, i)), ...others]);
}
