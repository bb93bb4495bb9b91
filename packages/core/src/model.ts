import type { Vec3 } from "@rb/math";
import type { MixingRules } from "./mixing-rules.js";

/** A point of a molecule that carries mass or interacts. */
export interface Site {
  readonly name: string;
  /** The label that selections and per-type parameters use: `model.name` unless the model says otherwise. */
  readonly type: string;
  /** The chemical symbol, for files that need one. */
  readonly element?: string;
  /** The name of its residue in a topology or a structure. Without one, the molecule is a residue named as its model. */
  readonly residue?: string;
  /** Counts the residues of the molecule from 0. Absent means 0. */
  readonly residueIndex?: number;
  /** In the model's own frame. */
  readonly position: Readonly<Vec3>;
  readonly mass: number;
  readonly charge: number;
  readonly sigma: number;
  readonly epsilon: number;
  /** The direction of its dipole or its shape, in the model's frame: z unless given. */
  readonly axis?: Readonly<Vec3>;
  /** The size of its point dipole. */
  readonly dipole?: number;
  /** For generalised Born solvent: its radius, and the share of that with which it screens other sites. */
  readonly bornRadius?: number;
  readonly bornScreening?: number;
}

/** What files and selections call a site. */
export type SiteName = Pick<Site, "name" | "residue" | "residueIndex">;

export type SiteDefinition = Pick<Site, "name"> & Partial<Site>;

/**
 * A bond, an angle, a torsion or an improper, between sites by their index from 0. Which fields it has decides its
 * form. A bond with no energy only says that its sites are joined.
 */
export interface BondedTerm {
  readonly sites: readonly number[];
  /** Of (k/2)(r − length)², (k/2)(θ − angle)² or k (1 + cos(nφ − phase)). */
  readonly k?: number;
  readonly length?: number;
  /** Makes a bond FENE, −(k/2) maxLength² ln(1 − r²/maxLength²), with a WCA core of `sigma` and `epsilon`. */
  readonly maxLength?: number;
  readonly sigma?: number;
  readonly epsilon?: number;
  readonly angle?: number;
  readonly n?: number;
  readonly phase?: number;
  /** Ryckaert and Bellemans's Σ c[n] cosⁿ(φ − π). */
  readonly c?: readonly number[];
  /** An expression in `parameters` and in `r` for a bond, `theta` for an angle, or else `phi`. */
  readonly energy?: string;
  readonly parameters?: Readonly<Record<string, number>>;
}

export type BondedKind = "bonds" | "angles" | "torsions" | "impropers";

/** The whole shape, all bonds, or the bonds to hydrogen. */
export type ConstraintGroup = "shape" | "bonds" | "h-bonds";

/** With `coefficients`, Σ coefficient · position = value. Otherwise the distance of two sites or the angle of three. */
export interface ListedConstraint {
  readonly sites: readonly number[];
  readonly length?: number;
  readonly angle?: number;
  /** A vector for each site; or a number for each, which constrains x, y and z alike. */
  readonly coefficients?: readonly (number | Readonly<Vec3>)[];
  readonly value?: number;
}

/**
 * A massless site that follows others. With r₁, r₂, ... the vectors from the first of those to the rest, it lies at
 * d = Σ weight · r + cross · r₁ × r₂ from the first, or at `distance` in the direction of d.
 */
export interface VirtualSite {
  readonly site: number;
  readonly from: readonly number[];
  /** One for each site of `from` but the first. */
  readonly weights: readonly number[];
  readonly cross?: number;
  readonly distance?: number;
}

/** Two sites that interact as a 1-4 pair. Parameters of its own are used as they are, with no `scale14`. */
export interface Pair14 {
  readonly sites: readonly number[];
  readonly sigma?: number;
  readonly epsilon?: number;
  readonly chargeProduct?: number;
}

/** A kind of molecule, as a user or a paper describes it: in any frame, with any origin. */
export interface Model {
  readonly name: string;
  readonly sites: readonly SiteDefinition[];
  /** With `inertia`, replaces the masses of the sites. The origin is then the centre of mass. */
  readonly mass?: number;
  /** The moments about the model's x, y and z, or a full tensor. */
  readonly inertia?: Readonly<Vec3> | readonly Readonly<Vec3>[];
  /** A point of the model's frame that is held still, as a top's tip. The body's position is then this point's. */
  readonly pivot?: Readonly<Vec3>;
  /** `rigid` unless given. A rigid or fixed molecule has no use for bonded terms or for pairs within it. */
  readonly treatment?: "rigid" | "constrained" | "flexible" | "fixed";
  /** The three vectors by which a fixed model repeats, if it is one cell of a framework or a surface. */
  readonly cell?: readonly Readonly<Vec3>[];
  readonly bonds?: readonly BondedTerm[];
  readonly angles?: readonly BondedTerm[];
  readonly torsions?: readonly BondedTerm[];
  readonly impropers?: readonly BondedTerm[];
  /** What `constrained` holds. Left out, it is all bonds, or the whole shape if there are none. */
  readonly constraints?: ConstraintGroup | readonly (ConstraintGroup | ListedConstraint)[];
  /** Sets of sites that each move as one rigid body. */
  readonly fragments?: readonly (readonly number[])[];
  /** A massless site that is neither listed here nor in a fragment follows the nearest massive ones. */
  readonly virtualSites?: readonly VirtualSite[];
  /** Sites up to this many bonds apart do not interact: 2 unless given. */
  readonly excludeWithin?: number;
  /** Further pairs of sites that do not interact. */
  readonly exclusions?: readonly (readonly number[])[];
  /** Replaces the pairs that are three bonds apart. These interact even if they are excluded. */
  readonly pairs14?: readonly Pair14[];
  readonly lj?: MixingRules;
  /** The force terms that belong to it, by their keys under `forces`. A run file adds them, and a program must. */
  readonly terms?: readonly string[];
  /** Both are 1 unless given. */
  readonly scale14?: { readonly lj?: number; readonly coulomb?: number };
}
