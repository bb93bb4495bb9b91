import type { System } from "@rb/core";
import { range, Triple, type Pointer, type Team, type Value } from "@rb/simd";
import { TermTable, type TermKernel, type TermLanes } from "../listed/term-table.js";
import { strayed } from "./body-kernels.js";

/** Virtual sites that follow as many others in the same way. A term is the site, and then those others. */
interface Kind {
  readonly followed: number;
  readonly hasCross: boolean;
  readonly hasDistance: boolean;
  readonly byType: number[][];
}

/** What `placeSites` and `spreadVirtualForces` of `@rb/core` do to virtual sites, on a team's threads and arrays. */
export class VirtualSites {
  private readonly kinds: { table: TermTable; place: TermKernel; spread: TermKernel }[];

  constructor(team: Team, system: System) {
    const kinds = new Map<string, Kind>();
    system.moleculeTypes.forEach(({ virtualSites = [] }, t) => {
      for (const { site, from, weights, cross = 0, distance } of virtualSites) {
        const form = { followed: from.length, hasCross: cross !== 0, hasDistance: distance !== undefined };
        const key = JSON.stringify(form);
        const kind: Kind = kinds.get(key) ?? { ...form, byType: [] };
        kinds.set(key, kind);
        (kind.byType[t] ??= []).push(site, ...from, cross, distance ?? 0, ...weights);
      }
    });
    this.kinds = [...kinds].map(([key, kind]) => {
      const table = new TermTable(team, system, { ...kind, size: 1 + kind.followed, width: 1 + kind.followed });
      return {
        table,
        place: table.kernel(`place ${key}`, (terms, { position, scalar }) => place(kind, terms, position, scalar)),
        spread: table.kernel(`spread ${key}`, (terms, { position, force }) => spread(kind, terms, position, force)),
      };
    });
  }

  /** Posts the jobs that place them, or that move their forces to the sites that they follow. */
  post(task: "place" | "spread", position: Float64Array, force: Float64Array, farthest: number): void {
    const { kinds } = this;
    for (let k = 0; k < kinds.length; k++) kinds[k].table.post(kinds[k][task], position, force, false, farthest);
  }

  /** How many of their coordinates were placed beyond `farthest`, once the team has finished. */
  takeStrays(): number {
    let strays = 0;
    for (let k = 0; k < this.kinds.length; k++) strays += this.kinds[k].table.sums.take()[0];
    return strays;
  }
}

/** The direction is d = Σ weight · r + cross · r₁ × r₂, with the arms r from the origin. */
function measure({ followed, hasCross }: Kind, { code, site, parameters }: TermLanes, position: Pointer<"f64">) {
  const [cross, distance, ...weights] = parameters;
  const [origin, ...others] = range(followed).map((k) => Triple.gather(site(position, 1 + k)));
  const arms = others.map((other) => other.sub(origin));
  const none = origin.map(() => code.zero("f64", cross.lanes));
  const inPlane = arms.reduce((sum, arm, k) => sum.add(arm.scale(weights[k])), none);
  const direction = hasCross ? inPlane.add(arms[0].cross(arms[1]).scale(cross)) : inPlane;
  return { cross, weights, origin, arms, direction, stretch: distance.div(direction.dot(direction).sqrt()) };
}

function place(kind: Kind, terms: TermLanes, position: Pointer<"f64">, farthest: Value<"f64">): void {
  const { origin, direction, stretch } = measure(kind, terms, position);
  const at = origin.add(kind.hasDistance ? direction.scale(stretch) : direction);
  at.scatter(terms.site(position, 0));
  for (const part of at.parts) terms.addToSum(0, strayed(part, farthest));
}

function spread(kind: Kind, terms: TermLanes, position: Pointer<"f64">, force: Pointer<"f64">): void {
  const { code, site, isLive } = terms;
  const { cross, weights, arms, direction, stretch } = measure(kind, terms, position);
  const own = Triple.gather(site(force, 0)).map((part) => part.where(isLive));
  const along = direction.scale(own.dot(direction).div(direction.dot(direction)));
  const pull = kind.hasDistance ? own.sub(along).scale(stretch) : own;
  const shares = weights.map((weight, k) => {
    const lift = () => (k === 0 ? arms[1].cross(pull) : pull.cross(arms[0])).scale(cross);
    return kind.hasCross && k < 2 ? pull.scale(weight).add(lift()) : pull.scale(weight);
  });
  shares.forEach((share, k) => share.scatter(site(force, 2 + k), "add"));
  shares.reduce((rest, share) => rest.sub(share), own).scatter(site(force, 1), "add");
  own.map(() => code.zero("f64")).scatter(site(force, 0));
}
