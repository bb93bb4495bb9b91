import { blame, InputError, warnAt, type Path, type Warn } from "@rb/core";

/** One of the options of a start, at which errors and warnings can point. */
export class Place {
  constructor(private readonly path: Path) {}

  at(...path: Path): Place {
    return new Place([...this.path, ...path]);
  }

  error(reason: string, cure: string): InputError {
    return new InputError({ reason, cure, path: this.path });
  }

  warner(warn: Warn): Warn {
    return warnAt(this.path, warn);
  }

  /** Runs code that knows nothing of the options, and points its input errors at this one. */
  blame<Result>(action: () => Result): Result {
    return blame(this.path, action);
  }
}

export function at(...path: Path): Place {
  return new Place(path);
}
