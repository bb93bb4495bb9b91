import { placeSites, siteVelocities, type AtomLabels, type Frame, type State, type System } from "@rb/core";
import type { Clock } from "./stages/stage.js";

/** Makes frames of a system's sites, or of some of them, for trajectories. */
export class SiteFrames {
  private readonly labels: AtomLabels;
  private readonly everySite: Float64Array;

  constructor(
    private readonly system: System,
    private readonly selected: Int32Array = system.sites.body.map((_, s) => s),
  ) {
    const { molecules, moleculeTypes, sites } = system;
    const owners = Array.from(selected, (s) => sites.molecule[s]);
    const types = owners.map((m) => moleculeTypes[molecules.type[m]]);
    const described = types.map((type, k) => type.sites[selected[k] - molecules.firstSite[owners[k]]]);
    let residue = -1;
    this.labels = {
      names: described.map(({ name }) => name),
      elements: described.map(
        ({ element, name, mass }) => element ?? (mass > 0 ? name.replace(/(?<=\D)\d+$/, "") : "X"),
      ),
      residueNames: types.map(({ name }) => name),
      residueIndex: Int32Array.from(owners, (m, k) => (m === owners[k - 1] ? residue : ++residue)),
      masses: Float64Array.from(described, ({ mass }) => mass),
      charges: Float64Array.from(described, ({ charge }) => charge),
    };
    this.everySite = new Float64Array(3 * sites.count);
  }

  of(state: Readonly<State>, clock: Clock, withVelocities: boolean): Frame {
    placeSites(this.everySite, this.system, state);
    const positions = this.pick();
    if (withVelocities) siteVelocities(this.everySite, this.system, state);
    return {
      positions,
      velocities: withVelocities ? this.pick() : undefined,
      box: state.box,
      ...clock,
      labels: this.labels,
    };
  }

  private pick(): Float64Array {
    const picked = new Float64Array(3 * this.selected.length);
    for (let k = 0; k < picked.length; k++) picked[k] = this.everySite[3 * this.selected[Math.floor(k / 3)] + (k % 3)];
    return picked;
  }
}
