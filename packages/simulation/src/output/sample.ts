import type { Values } from "@rb/integrators";

/** A row of the log. */
export interface Sample {
  readonly stage: string;
  readonly step: number;
  readonly time: number;
  readonly values: Values;
}
