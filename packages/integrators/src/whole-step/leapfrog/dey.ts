import { describeBody, type Plan, type Problem, type State, type System } from "@rb/core";
import { toBodyAt, toLabAt } from "@rb/math";
import { linearAxis, turns } from "../bodies.js";
import { defineWholeStep } from "../define.js";
import { leapfrogWith, type Spin, type TurnRule } from "./leapfrog.js";

/** How the length of the axis is held at one: by Eq. 8 alone, by Eqs. 9 and 10, or by Eq. 11. */
type AxisUpdate = "rational" | "renormalized" | "feedback";

/** Dey 2018. It integrates each body's axis e in the lab, and the quaternion follows by the shortest turn. */
class AxisTurn implements TurnRule {
  /** The axes, three numbers a body. */
  readonly variables: Float64Array;
  private readonly angle = new Float64Array(3);
  private readonly swing = new Float64Array(3);

  constructor(
    private readonly system: System,
    private readonly update: AxisUpdate,
  ) {
    this.variables = new Float64Array(3 * system.bodies.count);
  }

  start({ orientation }: Readonly<State>): void {
    const axes = this.variables;
    for (let i = 0; i < this.system.bodies.count; i++) {
      for (let a = 0; a < 3; a++) axes[3 * i + a] = a === linearAxis(this.system, i) ? 1 : 0;
      toLabAt(axes, 3 * i, orientation, 4 * i, axes, 3 * i);
    }
  }

  solve(turn: Float64Array, { body, dt, momentum, inverseInertia, orientation }: Spin): boolean {
    const { angle, swing, variables: axes } = this;
    const at = 3 * body;
    for (let a = 0; a < 3; a++) angle[a] = dt * momentum[a] * inverseInertia[a];
    toLabAt(angle, 0, orientation, 4 * body, angle, 0);
    let phiSquared = 0;
    for (let a = 0; a < 3; a++) {
      const b = (a + 1) % 3;
      const c = (a + 2) % 3;
      swing[a] = angle[b] * axes[at + c] - angle[c] * axes[at + b];
      phiSquared += (this.update === "feedback" ? swing[a] * swing[a] : angle[a] * angle[a]) / 4;
    }
    let squared = 0;
    for (let a = 0; a < 3; a++) {
      swing[a] += (1 - phiSquared) * axes[at + a];
      squared += swing[a] * swing[a];
    }
    const length = Math.sqrt(squared);
    const divisor = this.update === "renormalized" ? length : 1 + phiSquared;
    for (let a = 0; a < 3; a++) axes[at + a] = swing[a] / divisor;

    toBodyAt(swing, 0, orientation, 4 * body, swing, 0);
    const along = linearAxis(this.system, body);
    turn[0] = length + swing[along];
    turn[1 + along] = 0;
    turn[1 + ((along + 1) % 3)] = -swing[(along + 2) % 3];
    turn[1 + ((along + 2) % 3)] = swing[(along + 1) % 3];
    return true;
  }
}

function refuseNonlinear(name: string, { system }: Plan): Problem | undefined {
  for (let i = 0; i < system.bodies.count; i++) {
    if (!turns(system, i) || linearAxis(system, i) >= 0) continue;
    return {
      reason: `The integrator ${name} serves only linear bodies and atoms, but ${describeBody(system, i)} has three moments of inertia.`,
      cure: "Use leapfrog-matrix, which moves linear bodies in the same way, or verlet or rshake: they serve any body.",
      path: ["method"],
    };
  }
  return undefined;
}

export const DEY_2018 =
  "Dey, Time-reversible, symplectic, angular velocity based integrator for rigid linear molecules (2018)";

const COMMON = {
  source: "Dey 2018",
  citations: [DEY_2018],
  claims: () => ({ order: 2, reversible: true, symplectic: true, conserves: ["momentum", "angularMomentum"] }) as const,
};

function withChoiceOfUpdate<const Name extends string>(
  name: Name,
  form: "staggered" | "velocity-verlet",
  summary: string,
) {
  return defineWholeStep({
    ...COMMON,
    name,
    summary,
    options: {
      axisUpdate: {
        type: "choice",
        choices: ["rational", "renormalized", "feedback"],
        default: "rational",
        summary: "Whether round-off in the length of an axis is left, divided out, or damped.",
      },
    },
    refuse: (_, plan) => refuseNonlinear(name, plan),
    ...leapfrogWith((options: { axisUpdate: AxisUpdate }, system) => new AxisTurn(system, options.axisUpdate), form),
  });
}

/** For linear bodies: an explicit leapfrog that turns each axis about its angular velocity. */
export const deyLeapfrog = withChoiceOfUpdate(
  "dey-leapfrog",
  "staggered",
  "For linear bodies: an explicit leapfrog that turns each axis about its angular velocity.",
);

/** For linear bodies: the velocity-Verlet form of dey-leapfrog. */
export const deyVerlet = withChoiceOfUpdate(
  "dey-verlet",
  "velocity-verlet",
  "For linear bodies: the velocity-Verlet form of dey-leapfrog.",
);

/** For linear bodies: dey-leapfrog with a feedback that pulls the length of each axis towards one. */
export const deyFeedback = defineWholeStep({
  ...COMMON,
  name: "dey-feedback",
  summary: "For linear bodies: dey-leapfrog with a feedback that pulls the length of each axis towards one.",
  options: {},
  refuse: (_, plan) => refuseNonlinear("dey-feedback", plan),
  ...leapfrogWith((_, system) => new AxisTurn(system, "feedback")),
});
