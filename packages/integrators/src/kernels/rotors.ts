import type { Rotor } from "@rb/rotors";
import {
  eachGroup,
  Leftovers,
  mirrorOf,
  perTeam,
  polynomial,
  range,
  sumOf,
  Triple,
  type Code,
  type Items,
  type Mask,
  type Team,
  type Value,
} from "@rb/simd";

type Double = Value<"f64">;

/** A body in each lane. */
export interface Spin {
  /** [w, x, y, z], of any length. */
  readonly orientation: readonly Double[];
  readonly momentum: Triple<"f64">;
}

/** Writes a rotor's step. Where `isSound` is false the plain rotor takes the step instead. */
export type SpinKernel = (
  spin: Spin & { readonly inertia: Triple<"f64">; readonly dt: Double; readonly body: Items; readonly code: Code },
) => Spin & { readonly isSound: Mask };

/** A step is one long chain of dependent operations, so the processor is given several to overlap. */
const VECTORS = 2;
const GRAIN = 64;

/**
 * The same rotor, which runs as kernels on a team's arrays.
 * @param forTops Gives the step of a body with three moments.
 */
export function withKernels(plain: Rotor, forTops: (team: Team, inertia: Float64Array) => SpinKernel): Rotor {
  const kernelsOf = perTeam((team, inertia: Float64Array) => {
    const bodies = range(inertia.length / 3);
    const moments = bodies.map(
      (i) => Math.sign(inertia[3 * i]) + Math.sign(inertia[3 * i + 1]) + Math.sign(inertia[3 * i + 2]),
    );
    const leftovers = new Leftovers(team, bodies.length);
    const kinds = [
      { members: bodies.filter((i) => moments[i] === 3), step: () => forTops(team, inertia) },
      { members: bodies.filter((i) => moments[i] % 3 > 0), step: () => linear },
    ];
    const jobs = kinds
      .filter(({ members }) => members.length > 0)
      .map(({ members, step }) => ({
        count: members.length,
        kernel: rotorKernel(team, team.store(Int32Array, members), mirrorOf(team, inertia), leftovers, step()),
      }));
    return { team, jobs, leftovers };
  });
  return {
    ...plain,
    advanceRange(orientation, momentum, inertia, dt, first, end) {
      const kernels = first === 0 && 3 * end === inertia.length && kernelsOf(inertia, orientation, momentum);
      if (kernels) advance(kernels, orientation, momentum, inertia, dt);
      else plain.advanceRange(orientation, momentum, inertia, dt, first, end);
    },
  };

  // Apart, so that a plain step allocates no closure.
  function advance(
    { team, jobs, leftovers }: NonNullable<ReturnType<typeof kernelsOf>>,
    orientation: Float64Array,
    momentum: Float64Array,
    inertia: Float64Array,
    dt: number,
  ): void {
    for (const { kernel, count } of jobs) team.share(kernel, count, orientation, momentum, dt);
    leftovers.take((body) => plain.advanceRange(orientation, momentum, inertia, dt, body, body + 1));
  }
}

function rotorKernel(team: Team, members: Int32Array, inertia: Float64Array, leftovers: Leftovers, step: SpinKernel) {
  return team.kernel({ parameters: ["f64[]", "f64[]", "f64"], grain: GRAIN }, (code, orientation, momentum, dt) =>
    eachGroup(code, VECTORS * code.lanes("f64"), (items) => {
      const body = items.lookUp(code.array(members));
      const before = { orientation: body.read(orientation, 4), momentum: body.triple(momentum) };
      const after = step({ ...before, inertia: body.triple(code.array(inertia)), dt, body, code });
      const length = sumOf(after.orientation.map((part) => part.mul(part))).sqrt();
      const unit = after.orientation.map((part) => part.mul(length.inverse()));
      code.if(
        after.isSound.all(),
        () => {
          body.write(orientation, unit);
          body.write(momentum, after.momentum);
        },
        () => leftovers.leave(code, body),
      );
    }),
  );
}

/** cos x and sin x / x in x², whose next terms are below round-off up to `LARGEST_SQUARE`. */
const COSINE = [1, -1 / 2, 1 / 24, -1 / 720, 1 / 40_320, -1 / 3_628_800];
const SINC = [1, -1 / 6, 1 / 120, -1 / 5040, 1 / 362_880, -1 / 39_916_800];
const LARGEST_SQUARE = 0.05;

/** The product q [w, v]. */
export function turned([qw, ...rest]: readonly Double[], w: Double | number, v: Triple<"f64">): Double[] {
  const qv = new Triple(rest);
  return [qw.mul(w).sub(qv.dot(v)), ...qv.scale(w).add(v.scale(qw)).add(qv.cross(v)).parts];
}

/** The exact step of a body with a zero moment, whose angular velocity is constant. */
const linear: SpinKernel = ({ orientation, momentum, inertia, dt }) => {
  const turns = inertia.parts.map((moment) => moment.gt(0));
  const half = momentum.map((part, k) => part.mul(dt.mul(0.5)).div(inertia.parts[k]).where(turns[k]));
  const square = half.dot(half);
  return {
    orientation: turned(orientation, polynomial(square, COSINE), half.scale(polynomial(square, SINC))),
    momentum: momentum.map((part, k) => part.where(turns[k])),
    isSound: square.lt(LARGEST_SQUARE),
  };
};

/** Five planar turns. Dullweber, Leimkuhler & McLachlan, J. Chem. Phys. 107, 5840 (1997), Eq. (7). */
export function dlmKernel(axes: string): SpinKernel {
  return ({ orientation, momentum, inertia, dt }) => {
    const m = [...momentum.parts];
    const q = orientation.slice(1);
    let [w] = orientation;
    const squares = [0, 1, 2, 1, 0].map((stage) => {
      const [a, b, c] = range(3).map((k) => ("xyz".indexOf(axes[stage]) + k) % 3);
      const half = m[a].mul(dt.mul(stage === 2 ? 0.5 : 0.25).div(inertia.parts[a]));
      const square = half.mul(half);
      const [cos, sin] = [polynomial(square, COSINE), polynomial(square, SINC).mul(half)];
      const rotate = (x: Double, y: Double) => [cos.mul(x).add(sin.mul(y)), cos.mul(y).sub(sin.mul(x))];
      [q[a], w] = rotate(q[a], w);
      [q[b], q[c]] = rotate(q[b], q[c]);
      // By the whole angle, and as changes, so that the rounding of an angle that repeats hardly touches |m|.
      const [ofB, ofC] = rotate(m[b], m[c]).map((part) => part.mul(sin.add(sin)));
      [m[b], m[c]] = [m[b].add(ofC), m[c].sub(ofB)];
      return square;
    });
    const isSound = squares.reduce((most, square) => most.max(square)).lt(LARGEST_SQUARE);
    return { orientation: [w, ...q], momentum: new Triple(m), isSound };
  };
}
