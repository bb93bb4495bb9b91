import type { Box } from "./box.js";
import type { Want } from "./forces.js";
import type { Site } from "./model.js";
import type { Configuration } from "./state.js";
import type { Wall } from "./surroundings.js";

/** `mixed` does pair and mesh arithmetic in single precision and keeps the state in double. */
export type Precision = "mixed" | "double";

/** What the models give that needs a force term: the sites' wells, charges and dipoles, and bonded terms. */
export type ModelProperty = "epsilon" | "charge" | "dipole" | "bonds";

/** What a force method says of itself. */
export interface ForceClaims {
  /**
   * What it gives the energy of, so that no other term is needed for that. A field or a restraint stands for nothing.
   * Left out, a method of `coulomb` or `dipole` stands for those, and any other is tried to find out.
   */
  readonly standsFor?: readonly ModelProperty[];
  /** It mixes the sites' σ and ε by its options `mixing` and `overrides`, which the models' force fields fill in. */
  readonly mixes?: boolean;
  /** It reads the other terms' walls and reach from `plan.surroundings`, so it is made after them. */
  readonly followsOthers?: boolean;
  /** The relative permittivity of what surrounds its sum: infinite for a conductor. */
  readonly permittivity?: number;
}

/** The fastest of some springs of a term, vibrating on its own. */
export interface Vibration {
  readonly period: number;
  /** Such as `A bond of "water"`. */
  readonly name?: string;
  /** The part of the term that has it. */
  readonly part?: string;
  /** A way to be rid of it, such as "constrain the bonds". */
  readonly cure?: string;
}

/** What a force method makes: one key under `forces`, and one energy in the log. */
export interface ForceTerm {
  readonly parts: readonly (PairPart | DirectPart)[];
  /** The options that it chose itself, such as `alpha` and `grid`. Given back as options, they make the same term. */
  readonly chosen?: Readonly<Record<string, number | readonly number[] | string | readonly string[] | boolean>>;
  /** The ellipsoid that it makes of a site, about the site's axis, for trajectories to show. */
  readonly shapeOf?: (site: Site) => { readonly breadth: number; readonly length: number } | undefined;
  /** If it keeps molecules on one side of a surface. The tail and the slab correction follow that. */
  readonly wall?: Wall;
  /** For a term that makes a slab of the system: the longer cell in which all pair parts then look for images. */
  readonly cell?: (box: Box) => Box;
  /** For a term tuned to its box: once `box` has moved past its tolerance, a function that makes the term afresh. */
  readonly retune?: (box: Box) => (() => ForceTerm) | undefined;
}

/** A potential between sites of different molecules. All such parts are differentiated and fused in SIMD kernels. */
export interface PairPart {
  readonly kind: "pair";
  readonly name: string;
  /**
   * An expression in the distance `r`, the parameters, and three cosines. With e the unit vector from site i to site j
   * and u their axes, `cosI` is u_i·e, `cosJ` is u_j·e and `cosIJ` is u_i·u_j.
   */
  readonly energy: string;
  /** May be infinite in open space. */
  readonly cutoff: number;
  /** Where the energy has ended for some parameters, if that can be short of the cut-off. Such pairs then cost less. */
  readonly reach?: (parameters: Readonly<Record<string, number>>) => number;
  /** What the cut-off measures: the distance of the sites (the default), or that of their molecules' centres of mass. */
  readonly cutoffBy?: "site" | "molecule";
  /** What the engine does to `energy` within the cut-off; `none` by default. By molecule, only the switches apply. */
  readonly modifier?: "none" | "shift" | "force-shift" | "switch" | "cubic-switch";
  /** Where a switch starts. */
  readonly switchStart?: number;
  /** Points with rising r. In `energy`, the name `table` is then the natural cubic spline through them. */
  readonly table?: readonly (readonly [r: number, energy: number])[];
  /**
   * What it gives a 1-4 pair: its energy times the model's `scale14.lj`, plain f q q / r times `scale14.coulomb`, or its
   * energy times a number. Left out, its energy has the factor of charges if it reads them and no ε, and else that of `lj`.
   */
  readonly scale14?: "lj" | "coulomb" | number;
  /**
   * The parameters' values for a as site i and b as site j; `undefined` if they do not interact. The energy must be the
   * same either way round. Only with cosines may one order alone give values, and that order then holds.
   */
  parameters(a: Site, b: Site): Readonly<Record<string, number>> | undefined;
}

/** Any other piece of a term, computed by its own code. It keeps nothing between calls that affects its results. */
export interface DirectPart {
  readonly kind: "direct";
  readonly name: string;
  /** The distance between sites at which its energy ends, if there is one. It is checked for a jump there. */
  readonly cutoff?: number;
  /** True for a field or a trap, which acts from outside and so changes the total momentum. */
  readonly external?: boolean;
  /** True if it only pulls the sites of a rigid body against each other. It is then left out where it moves nothing. */
  readonly withinBodies?: boolean;
  /** True if it shares its work among the threads. Any other part runs on the calling thread, beside the pairs. */
  readonly threaded?: boolean;
  /** Adds to `out` and returns the energy. With `forces`, the energy and the virial are ignored. */
  add(at: SiteConfiguration, out: SiteForces, want: Want): number;
  /** For a part that acts both between bodies and within them: the latter, which is treated as by `withinBodies`. */
  addWithinBodies?(at: SiteConfiguration, out: SiteForces, want: Want): number;
}

/**
 * An energy of each site with every two of its neighbours. A plug-in of a run file returns it among its parts, and a
 * program passes it through `threeBody` of `@rb/forcefields`.
 */
export interface ThreeBodyPart {
  readonly kind: "three-body";
  readonly name: string;
  /** An expression in the parameters, the distances `r1` and `r2` from the central site, and `cos` of the angle there. */
  readonly energy: string;
  /** Of both distances. The energy should fall to zero there. */
  readonly cutoff: number;
  /**
   * The values with a at `r1` and b at `r2`; `undefined` if the three do not interact. Two neighbours count once, so the
   * energy must be the same either way round, unless only one order gives values.
   */
  parameters(centre: Site, a: Site, b: Site): Readonly<Record<string, number>> | undefined;
}

/** A direct part that is given a neighbour list. A program passes it through `overNeighbours` of `@rb/forcefields`. */
export interface NeighbourPart {
  readonly kind: "neighbours";
  readonly name: string;
  /** A `half` list has each pair once, and a `full` one under both its sites. */
  readonly list: "half" | "full";
  readonly cutoff: number;
  add(at: SiteConfiguration, out: SiteForces, want: Want, neighbours: Neighbours): number;
}

/** The images of sites within a cut-off of each site, but for excluded ones. Their order depends on the positions alone. */
export interface Neighbours {
  /** Site i has the entries from `start[i]` up to `start[i + 1]`. The other arrays may be longer than the list. */
  readonly start: Int32Array;
  readonly site: Int32Array;
  /** From site i to the neighbour's image; three numbers an entry. */
  readonly separation: Float64Array;
  readonly distance: Float64Array;
}

export interface SiteConfiguration extends Readonly<Configuration> {
  /** In the lab frame. Molecules are whole, and not wrapped into the box. */
  readonly sitePosition: Float64Array;
}

/** Where a part adds its forces, all in the lab frame. */
export interface SiteForces {
  readonly siteForce: Float64Array;
  /** On the bodies' centres, for what acts on no site. */
  readonly force: Float64Array;
  /** On the bodies, besides the torques of `siteForce`. */
  readonly torque: Float64Array;
  /**
   * W[3a + b] = -dU/de when all sites and the box are strained by x[b] += e x[a]: Σ r_ij[a] f_ij[b] for pairs of sites.
   * The engine turns it into the molecular virial. An external part adds nothing here, and has no share in that.
   */
  readonly virial: Float64Array;
}
