/** What a force field prescribes for the `lj` term: a mixing rule, and pairs of site types that do not follow it. */
export interface MixingRules {
  readonly mixing: "lorentz-berthelot" | "geometric";
  readonly overrides?: readonly {
    readonly between: readonly string[];
    readonly sigma: number;
    readonly epsilon: number;
  }[];
}
