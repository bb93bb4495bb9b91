import { describePath, InputError, withProblems, type Location, type Path, type Problem, type Warn } from "@rb/core";

export type Scalar = string | number | boolean | null;

/** A value of the run file that remembers where it was written, so that any later fault can name its line. */
export class Entry {
  constructor(
    readonly value: Scalar | Entry[] | Map<string, Entry>,
    readonly path: Path,
    readonly location?: Location,
  ) {}

  /** From a program's own objects. */
  static of(value: unknown, path: Path = [], location?: Location): Entry {
    if (value === undefined) return new Entry(null, path, location);
    if (typeof value !== "object" || value === null) return new Entry(value as Scalar, path, location);
    const child = (item: unknown, key: string | number): Entry => Entry.of(item, [...path, key], location);
    if (Array.isArray(value) || ArrayBuffer.isView(value)) {
      return new Entry(Array.from(value as ArrayLike<unknown>, child), path, location);
    }
    const given = Object.entries(value).filter(([, item]) => item !== undefined);
    return new Entry(new Map(given.map(([key, item]) => [key, child(item, key)])), path, location);
  }

  /** Like `stages[1].integrator`. */
  get name(): string {
    return describePath(this.path) || "The run file";
  }

  /** As plain lists and objects. */
  get plain(): unknown {
    const { value } = this;
    if (Array.isArray(value)) return value.map((item) => item.plain);
    return value instanceof Map ? Object.fromEntries([...value].map(([key, item]) => [key, item.plain])) : value;
  }

  /** The keys of a mapping; none for anything else. */
  get fields(): ReadonlyMap<string, Entry> {
    return this.value instanceof Map ? this.value : new Map<string, Entry>();
  }

  /** A descendant. One that was not written is empty, and stands at the line of its nearest ancestor. */
  at(...path: Path): Entry {
    return path.reduce<Entry>((parent, key) => {
      const child = Array.isArray(parent.value) ? parent.value.at(Number(key)) : parent.fields.get(String(key));
      return child ?? new Entry(null, [...parent.path, key], parent.location);
    }, this);
  }

  with(value: Entry["value"]): Entry {
    return new Entry(value, this.path, this.location);
  }

  without(...keys: string[]): Entry {
    return this.with(new Map([...this.fields].filter(([key]) => !keys.includes(key))));
  }

  /** With another entry laid over it, mapping by mapping. `true` leaves a mapping as it is. */
  overlaid(over: Entry): Entry {
    if (this.value === null) return over;
    if (over.value === null || (over.value === true && this.value instanceof Map)) return this;
    if (!(this.value instanceof Map && over.value instanceof Map)) return over;
    const laid = [...over.fields].map(([key, child]): [string, Entry] => [key, this.at(key).overlaid(child)]);
    return over.with(new Map([...this.fields, ...laid]));
  }

  /** Gives a problem that has no place yet the place of the option at fault, below this entry. */
  locate(problem: Problem): Problem {
    if (problem.location) return problem;
    const { path, location } = this.at(...(problem.path ?? []));
    return { ...problem, path, location };
  }

  error(reason: string, cure: string): InputError {
    return new InputError(this.locate({ reason, cure }));
  }

  /** A `warn` that points at this entry. */
  warner(warn: Warn): Warn {
    return (problem) => warn(this.locate(problem));
  }

  /** Runs code that knows nothing of the run file, and points its input errors at this entry. */
  blame<Result>(action: () => Result): Result {
    return withProblems(action, (problem) => this.locate(problem));
  }
}
