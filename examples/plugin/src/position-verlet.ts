import { copyState, createForceBuffer, createState, defineMethod, restoreState, saveState } from "@rb/core";
import type { FreeRotation, Integrator, IntegratorContext, SavedState } from "@rb/core";
import { createRotor, drift, exact, kick } from "@rb/integrators";

/** Drift, kick, drift: Tuckerman, Berne & Martyna, J. Chem. Phys. 97, 1990 (1992), with a free rotation in each drift. */
export const positionVerlet = defineMethod({
  kind: "integrator",
  name: "example-position-verlet",
  source: "Tuckerman 1992",
  citations: ["Tuckerman, Berne & Martyna, J. Chem. Phys. 97, 1990 (1992)"],
  summary: "Half a drift, a kick and half a drift, between two half steps of any thermostat.",
  options: { rotor: { type: "method", kind: "rotor", default: "exact", summary: "The free rotation." } },
  uses: [exact],
  serves: ["barostat"],
  claims({ rotor }, find) {
    const { reversible, symplectic } = find("rotor", rotor).claims?.(rotor, find) ?? {};
    return { order: 2, reversible, symplectic, conserves: ["momentum"] };
  },
  create: ({ rotor }, context) => createIntegrator(createRotor(rotor, context), context),
});

function createIntegrator(rotor: FreeRotation, context: IntegratorContext): Integrator {
  const { system, forces, timestep, thermostat } = context;
  const state = createState(system, null);
  const buffer = createForceBuffer(system, forces);
  return {
    working: state,
    start: (from) => copyState(state, from),
    step() {
      thermostat?.apply(state, timestep / 2);
      drift(system, state, rotor, timestep / 2);
      forces.evaluate(state, buffer, "forces");
      kick(system, state, buffer, timestep);
      drift(system, state, rotor, timestep / 2);
      thermostat?.apply(state, timestep / 2);
    },
    observe(out, want) {
      copyState(out.state, state);
      out.bathEnergy = thermostat?.bathEnergy() ?? 0;
      // The step's forces belong to its middle. `probe`, unlike `evaluate`, leaves the trajectory as it is.
      if (want === "all") forces.probe(state, out.forces, want);
    },
    save: () => ({ version: 1, state: saveState(state) }),
    restore: (saved: { state: SavedState }) => restoreState(state, saved.state),
  };
}
