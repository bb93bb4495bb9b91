import { defineMethod, type Snapshot } from "@rb/core";
import { BAROSTAT, refuseBarostat } from "./options.js";
import { VolumeMoves, type SavedMoves } from "./volume-moves.js";

/** Over √N: about twice the spread of ln V in a liquid whose molecules are given no time to rearrange. */
const FIRST_REACH = 0.2;
const LARGEST_REACH = 1;
const TARGET_ACCEPTANCE = 0.45;
/** The gain falls as 1/moves, so the adaptation dies away and leaves the ensemble exact. */
const GAIN = { first: 0.5, overMoves: 4 };

type Variables = SavedMoves & { reach: Float64Array };

/** Metropolis steps in ln V, whose weight is V^(N+1) exp(−(U + PV)/kT). */
class MonteCarloMoves extends VolumeMoves {
  /** For each group of axes, the largest step. */
  private readonly reach = Float64Array.from(
    this.groups,
    () => FIRST_REACH / Math.sqrt(this.context.system.molecules.count),
  );

  protected move(present: Snapshot, volume: number, group: number, kT: number): number | undefined {
    const step = this.reach[group] * (2 * this.random.uniform() - 1);
    const entropy = (this.count + 1) * step;
    const cost = this.stretch(present, volume, group, Math.exp(step)) - kT * entropy;
    const isAccepted = cost <= -kT * Math.log(this.random.uniform());
    const gain = Math.min(GAIN.first, (GAIN.overMoves * this.groups.length) / (this.moves + 1));
    const adapted = this.reach[group] * Math.exp(gain * (Number(isAccepted) - TARGET_ACCEPTANCE));
    this.reach[group] = Math.min(adapted, LARGEST_REACH);
    return isAccepted ? 0 : undefined;
  }

  override save(): Variables {
    return { ...super.save(), reach: this.reach };
  }

  override restore(saved: Variables): void {
    super.restore(saved);
    this.reach.set(saved.reach);
  }
}

/** Random changes of the volume, accepted by their energy. It is exact, and has nothing to tune. */
export const monteCarlo = defineMethod({
  kind: "barostat",
  name: "monte-carlo",
  serves: ["plane"],
  source: "Åqvist 2004",
  citations: [
    "Chow & Ferguson, Comput. Phys. Commun. 91, 283 (1995)",
    "Åqvist, Wennerström, Nervall, Bjelic & Brandsdal, Chem. Phys. Lett. 384, 288 (2004)",
  ],
  summary: "Random changes of the volume, accepted by their energy. It is exact, and has nothing to tune.",
  options: BAROSTAT,
  claims: () => ({ samples: "isothermal-isobaric" }),
  refuse: refuseBarostat,
  create: (options, context) => new MonteCarloMoves(options, context),
});
