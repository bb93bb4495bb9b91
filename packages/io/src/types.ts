import type { AtomLabels } from "@rb/core";
import { numberDistinct } from "./fields.js";

export interface Types {
  /** The type of each item, from 0. */
  readonly index: Int32Array;
  /** An item of each type, or -1 for a number that none has. */
  readonly examples: readonly number[];
}

/** Numbers the distinct keys in the order in which they first appear. */
export function distinctTypes(keys: readonly string[]): Types {
  return withExamples(numberDistinct(keys));
}

/** Names that are numbers already stay so, if they tell the keys apart: an input script refers to them. */
export function numberedTypes(names: readonly string[], keys = names): Types {
  const keep = names.every((name) => /^[1-9]\d{0,4}$/.test(name)) && new Set(names).size === new Set(keys).size;
  return keep ? withExamples(Int32Array.from(names, (name) => Number(name) - 1)) : distinctTypes(keys);
}

/** For LAMMPS, where a type has one mass. */
export function atomTypes({ names, masses }: AtomLabels): Types {
  return numberedTypes(names, masses && names.map((name, i) => `${name} ${masses[i]}`));
}

function withExamples(index: Int32Array): Types {
  const examples = new Array<number>(index.reduce((most, type) => Math.max(most, type), -1) + 1).fill(-1);
  index.forEach((type, i) => (examples[type] = i));
  return { index, examples };
}
