import {
  describePath,
  InputError,
  originOf,
  withProblems,
  type Location,
  type Method,
  type Path,
  type Problem,
  type Warn,
} from "@rb/core";

export type Scalar = string | number | boolean | null;

/** A value of the run file that remembers where it was written, so that any later fault can name its line. */
export class Entry {
  constructor(
    readonly value: Scalar | Entry[] | Map<string, Entry>,
    readonly path: Path,
    readonly location?: Location,
  ) {}

  /**
   * From a program's own objects. What a factory returned becomes the mapping that says the same.
   * @param onFactory Hears the method of each of those.
   */
  static of(value: unknown, path: Path = [], location?: Location, onFactory?: (method: Method) => void): Entry {
    const entry = new Entry(null, path, location);
    if (typeof value !== "object" || value === null) return entry.with((value ?? null) as Scalar);
    const child = (item: unknown, key: string | number): Entry => Entry.of(item, [...path, key], location, onFactory);
    if (Array.isArray(value) || ArrayBuffer.isView(value))
      return entry.with(Array.from(value as ArrayLike<unknown>, child));
    // A Map or a promise has no keys of its own, and would pass for an empty mapping.
    const type = Object.prototype.toString.call(value).slice(8, -1);
    if (type !== "Object")
      throw entry.error(`${entry.name} is a ${type}.`, "Give plain objects, lists, numbers and text.");
    const { method, given } = originOf(value) ?? {};
    if (method && given) onFactory?.(method);
    const kind = method?.kind === "force" ? (method.term ?? method.name) : undefined;
    const fields = Object.entries(method && given ? { kind, method: method.name, ...given } : value);
    return entry.with(new Map(fields.flatMap(([key, item]) => (item === undefined ? [] : [[key, child(item, key)]]))));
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
