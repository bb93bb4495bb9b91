import type { Restorable, Saved } from "@rb/core";

/** Saves and restores several parts as one. Arrays must keep their length. */
export function together(...parts: readonly (Restorable | Float64Array | undefined)[]): Restorable {
  return {
    save: () => parts.map((part) => (part instanceof Float64Array ? part : (part?.save() ?? null))),
    restore(saved) {
      (saved as Saved[]).forEach((variables, k) => {
        const part = parts[k];
        if (part instanceof Float64Array) part.set(variables as Float64Array);
        else part?.restore(variables);
      });
    },
  };
}

/** Something whose variables are those of its parts. */
export abstract class Composite implements Restorable {
  protected abstract parts(): readonly (Restorable | Float64Array)[];

  save(): Saved {
    return together(...this.parts()).save();
  }

  restore(saved: Saved): void {
    together(...this.parts()).restore(saved);
  }
}
