import { pairKey, type Follower } from "./molecule.js";

/** The constructions for which `grompp` takes the distance from the first atom as fixed. */
const FIXED_DISTANCE = ["3fd", "3fad", "4fdn"];

/**
 * The bonded terms on virtual sites that `grompp` takes for constant and leaves out, unless it is given
 * `-normvsbds`. Force fields are fitted without them. Its rules go by the atoms from which a site is built, so not all
 * that they drop is constant, nor all that is constant dropped. They pass over the sites of `[ virtual_sitesn ]`.
 */
export class ConstantTerms {
  private readonly followers: ReadonlyMap<number, Follower>;
  private readonly held: ReadonlySet<string>;

  constructor(virtualSites: readonly Follower[], constraints: readonly { readonly sites: readonly number[] }[]) {
    this.followers = new Map(virtualSites.map((follower) => [follower.site, follower]));
    this.held = new Set(constraints.map(({ sites }) => pairKey(sites)));
  }

  hasBond(sites: readonly number[], isConstraint = false): boolean {
    const built = this.builtAmong(sites);
    const isFixed = ({ form }: Follower): boolean => FIXED_DISTANCE.includes(form);
    const isOnAnchor = (follower: Follower): boolean =>
      (isFixed(follower) || (isConstraint && follower.form === "3out")) &&
      sites.includes(follower.from[0]) &&
      !this.followers.has(follower.from[0]);
    return built.some(isOnAnchor) || this.isFrozen(sites, built, built.every(isFixed));
  }

  hasAngle(sites: readonly number[]): boolean {
    const built = this.builtAmong(sites);
    return this.isFrozen(
      sites,
      built,
      built.every(({ form }) => form === "3fad"),
    );
  }

  /** Of the functions 1, 2 and 9. It asks for no constraints, and compares only sites built from equally many atoms. */
  hasDihedral(sites: readonly number[]): boolean {
    const built = this.builtAmong(sites);
    const alike = built.filter(({ from }) => from.length === built[0].from.length);
    return this.isWithinFrame(sites, alike);
  }

  private builtAmong(sites: readonly number[]): Follower[] {
    return sites.flatMap((site) => this.followers.get(site) ?? []).filter(({ form }) => form !== "n");
  }

  /** Whether the virtual sites are all built from the same atoms, and the term has no other atoms. */
  private isWithinFrame(sites: readonly number[], built: readonly Follower[]): boolean {
    const frame = built.at(0)?.from;
    return (
      frame !== undefined &&
      built.every(({ from }) => from.length === frame.length && from.every((atom) => frame.includes(atom))) &&
      sites.every((site) => this.followers.has(site) || frame.includes(site))
    );
  }

  /** @param isFixed Whether the constructions fix the term by themselves, if it keeps to their first two atoms. */
  private isFrozen(sites: readonly number[], built: readonly Follower[], isFixed: boolean): boolean {
    if (!this.isWithinFrame(sites, built)) return false;
    const { from } = built[0];
    if (isFixed && sites.every((site) => this.followers.has(site) || from.indexOf(site) < 2)) return true;
    return from.every((atom, k) => this.held.has(pairKey([atom, from[(k + 1) % from.length]])));
  }
}
