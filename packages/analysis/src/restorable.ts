import type { Restorable, Saved } from "@rb/core";

/** Saves and restores several parts as one. Arrays must keep their length. */
export function together(...parts: readonly (Restorable | Float64Array | undefined)[]): Restorable<readonly Saved[]> {
  return {
    save: () => parts.map((part) => (part instanceof Float64Array ? part : (part?.save() ?? null))),
    restore(saved) {
      saved.forEach((variables, k) => {
        const part = parts[k];
        if (!(part instanceof Float64Array)) part?.restore(variables);
        else if (variables instanceof Float64Array) part.set(variables);
        else throw new TypeError(`Part ${k} of a saved analysis is not an array.`);
      });
    },
  };
}

/** Something whose variables are those of its parts. */
export abstract class Composite implements Restorable<readonly Saved[]> {
  protected abstract parts(): readonly (Restorable | Float64Array)[];

  save(): readonly Saved[] {
    return together(...this.parts()).save();
  }

  restore(saved: readonly Saved[]): void {
    together(...this.parts()).restore(saved);
  }
}
