import type { UnitStyle } from "@rb/io";

/** What another file says of a structure or a trajectory. */
export interface Companion {
  readonly file: string;
  readonly units: UnitStyle;
  /** For frames that have steps and no times. */
  readonly timeAt?: (step: number) => number;
  readonly unwrapped?: boolean;
}
