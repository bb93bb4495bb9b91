import type { Choice, Dimension, OptionInputs } from "@rb/core";

export type Inputs<Spec> = OptionInputs<Spec, { model: Choice<"model"> }>;

export const TEXT = { type: "text" } as const;
export const COUNT = { type: "number", integer: true, min: 0 } as const;
export const CELLS = { type: "number", integer: true, min: 1 } as const;
export const EDGE = { type: "number", dimension: "length", above: 0 } as const;

export const vector = <const D extends Dimension>(dimension: D) =>
  ({ type: "list", length: 3, of: { type: "number", dimension } }) as const;
