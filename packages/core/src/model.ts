import type { Vec3 } from "@rb/math";

/** A point of a molecule that carries mass or interacts. */
export interface Site {
  readonly name: string;
  /** The label that selections and per-type parameters use: `model.name` unless the model says otherwise. */
  readonly type: string;
  /** The chemical symbol, for files that need one. */
  readonly element?: string;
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
}

export type SiteDefinition = Pick<Site, "name" | "position"> & Partial<Site>;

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
}
