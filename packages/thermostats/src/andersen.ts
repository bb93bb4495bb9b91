import { defineMethod, type BathContext, type State } from "@rb/core";
import { Modes } from "./modes.js";
import { StochasticBath } from "./stochastic-bath.js";
import { ZHANG_2019 } from "./zhang.js";

/** Zhang et al. 2019: Eq. (60) if each mode has collisions of its own, and Eq. (61) if all share them. */
class AndersenBath extends StochasticBath {
  private readonly modes: Modes;

  constructor(
    private readonly frequency: number,
    private readonly isGlobal: boolean,
    context: BathContext,
  ) {
    super(context, "andersen");
    this.modes = new Modes(context);
  }

  protected exchange(state: State, dt: number, kT: number): number {
    const { random, modes, isGlobal } = this;
    const { values } = modes;
    const chance = -Math.expm1(-this.frequency * dt);
    random.seek(this.applications, 0);
    if (isGlobal && random.uniform() >= chance) return 0;
    const spread = Math.sqrt(kT);
    let twiceGained = 0;
    modes.read(state);
    for (let mode = 0; mode < values.length; mode++) {
      if (!isGlobal && random.uniform() >= chance) continue;
      const before = values[mode];
      values[mode] = spread * random.normal();
      twiceGained += values[mode] * values[mode] - before * before;
    }
    modes.write(state);
    return twiceGained / 2;
  }
}

/** Collisions at random times, each of which draws momenta afresh. */
export const andersen = defineMethod({
  kind: "thermostat",
  name: "andersen",
  source: "Zhang 2019",
  citations: ["Andersen, J. Chem. Phys. 72, 2384 (1980)", ZHANG_2019],
  summary: "Collisions at random times, each of which draws momenta afresh.",
  options: {
    frequency: {
      type: "number",
      dimension: "rate",
      above: 0,
      default: 1,
      summary: "How often each degree of freedom collides.",
    },
    scope: {
      type: "choice",
      choices: ["local", "global"],
      default: "local",
      summary: "Whether each degree of freedom collides on its own, or all at once.",
    },
  },
  serves: ["constraints", "levels", "barostat", "plane"],
  claims: () => ({ samples: "canonical", conserves: [] }),
  create: ({ frequency, scope }, context) => new AndersenBath(frequency, scope === "global", context),
});
