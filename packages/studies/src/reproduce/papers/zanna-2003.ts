import { norm, subtract, type Quat, type Vec3 } from "@rb/math";
import { dlmRotor, exactRotor, explicitDmvRotor, implicitMidpointRotor, type Rotor } from "@rb/rotors";
import type { Finding, Paper } from "../paper.js";

const INERTIA: Vec3 = [0.9145, 1.0981, 1.66];
const MOMENTUM: Vec3 = [0.4165, 0.9072, 0.0588];
const DURATION = 100;

/** Their errors in the momentum at the steps 1/16 and 1/2. Their longer steps are past convergence. */
const TABLE: readonly { name: string; rotor: () => Rotor; printed: readonly number[] }[] = [
  { name: "LP2", rotor: dlmRotor, printed: [6.7903e-3, 5.1043e-1] },
  { name: "IMR", rotor: implicitMidpointRotor, printed: [1.5494e-4, 9.9329e-3] },
  { name: "DMV", rotor: explicitDmvRotor, printed: [1.5014e-2, 5.9899e-1] },
  { name: "DMV4", rotor: () => explicitDmvRotor({ momentumOrder: 4 }), printed: [1.757e-7, 7.6167e-4] },
  { name: "DMV6", rotor: () => explicitDmvRotor({ momentumOrder: 6 }), printed: [1.962e-10, 1.644e-6] },
];
const PRINTED_STEPS = [1 / 16, 1 / 2];

function momentumAfter(rotor: Rotor, steps: number): Vec3 {
  const orientation: Quat = [1, 0, 0, 0];
  const momentum: Vec3 = [...MOMENTUM];
  for (let step = 0; step < steps; step++) rotor.advance(orientation, momentum, INERTIA, DURATION / steps);
  return momentum;
}

function errorOf(rotor: Rotor, timestep: number): number {
  return norm(subtract(momentumAfter(rotor, DURATION / timestep), momentumAfter(exactRotor(), 1)));
}

export const zanna2003: Paper = {
  name: "zanna-2003",
  citation: "Zanna & McLachlan, Reports in Informatics 255, University of Bergen (2003)",
  methods: ["dmv-explicit", "dmv-rescaled4", "dmv-rescaled6", "lie-poisson", "implicit-midpoint"],
  misprints: ["In H₂ and in Eq. 18 the norm of m must be squared, and H is twice the energy."],
  experiments: [
    {
      title: "The error table: a free body at t = 100",
      run() {
        const findings = TABLE.flatMap(({ name, rotor, printed }) =>
          PRINTED_STEPS.map((timestep, k): Finding => ({
            name: `${name}, error at h = ${timestep}`,
            paper: printed[k],
            ours: errorOf(rotor(), timestep),
            // They print the body to four digits, which moves an error by up to 1%.
            criterion: { factor: 1.01 },
            ifDisagrees:
              name === "DMV6"
                ? "Ours is 8⁶ times below the error at h = 0.5, as order 6 demands; theirs is not."
                : undefined,
          })),
        );
        const x = [1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2];
        const lines = TABLE.map(({ name, rotor }) => ({ name, x, y: x.map((timestep) => errorOf(rotor(), timestep)) }));
        return {
          findings,
          charts: [{ x: { label: "step", log: true }, y: { label: "error in m", log: true }, lines }],
        };
      },
    },
  ],
};
