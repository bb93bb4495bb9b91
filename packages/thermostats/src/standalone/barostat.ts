import {
  countDegreesOfFreedom,
  createForceBuffer,
  createState,
  InputError,
  RunError,
  SHARED_OPTIONS,
  statelessForces,
  type Box,
  type Choice,
  type Forces,
  type Quantity,
  type Restorable,
  type Saved,
} from "@rb/core";
import type { MutableNumbers } from "@rb/math";
import {
  checkerFor,
  countUse,
  createAlone,
  requireVectors,
  SETTINGS,
  systemOfPoints,
  type Settings,
} from "./context.js";

export interface BarostatSetup extends Settings {
  /** Of point particles, or of molecules' centres: three numbers each. */
  readonly positions: MutableNumbers;
  readonly box: Box;
  readonly temperature: Quantity<"temperature">;
  /**
   * The potential energy of any positions in any box. For `cellRescaling` it also fills `virial[3a + b]` with
   * Σ r_ij[a] f_ij[b], of which the diagonal is enough.
   */
  energy(positions: Float64Array, box: Box, virial: Float64Array): number;
}

/** A barostat for a loop of your own. */
export interface StandaloneBarostat extends Restorable {
  /** Call it after each step. Once in `every` calls it may change `box` and the positions, and then returns true. */
  apply(): boolean;
  /** Set it too, beside `restore`, to go on from a saved run. */
  box: Box;
}

/** Makes a barostat that acts on your own positions, with your own energy. */
export function createBarostat(barostat: Choice<"barostat">, setup: BarostatSetup): StandaloneBarostat {
  const { checker, units, warn } = checkerFor("createBarostat", setup);
  const options = { ...SETTINGS, temperature: SHARED_OPTIONS.thermostat.temperature };
  const { timestep, seed, temperature } = checker.fields(setup, options, [], ["positions", "box", "energy", "warn"]);
  const { positions = [], box, energy } = setup as Partial<BarostatSetup>;
  const count = Math.ceil(positions.length / 3);
  requireVectors("positions", positions, count);
  if (box?.dimensions !== 3 || typeof energy !== "function") {
    throw new InputError({
      reason: "A barostat needs a box and an energy.",
      cure: "Give what createBox of @rb/core returns, and a function.",
    });
  }
  // The masses do not enter the ensemble of the volume.
  const system = systemOfPoints(new Float64Array(count).fill(1), units);
  const evaluate: Forces["evaluate"] = (at, out) => {
    out.energy[0] = energy(at.position, at.box ?? box, out.virial.fill(NaN));
    if (Number.isNaN(out.energy[0]))
      throw new RunError({
        reason: "The function energy gave no number.",
        cure: "Let it return the potential energy.",
      });
  };
  const forces = statelessForces(system, "energy", evaluate);
  const present = { state: createState(system, box), forces: createForceBuffer(system, forces), bathEnergy: 0 };
  const { state } = present;
  state.position.set(positions);
  const choice = checker.choice(barostat, "barostat", ["barostat"]);
  const create = (use: number) =>
    createAlone("barostat", choice, {
      ...{ system, start: state, forces, timestep, seed, use, warn },
      degreesOfFreedom: countDegreesOfFreedom(system, false),
      temperature: () => temperature,
    });
  let use = countUse(positions);
  let made = create(use);
  let steps = 0;
  return {
    box,
    apply() {
      if (++steps % made.every !== 0) return false;
      state.box = this.box;
      state.position.set(positions);
      evaluate(state, present.forces, "all");
      if (!made.apply(present)) return false;
      state.position.forEach((x, k) => (positions[k] = x));
      this.box = state.box;
      return true;
    },
    save: () => [steps, use, made.save()],
    restore(saved: [number, number, Saved]) {
      steps = saved[0];
      made = create((use = countUse(positions, saved[1])));
      made.restore(saved[2]);
    },
  };
}
