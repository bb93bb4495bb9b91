/** A place in a file. Lines and columns count from 1. */
export interface Location {
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
}

/** Keys and indices that lead into nested options. */
export type Path = readonly (string | number)[];

/** Like `stages[1].integrator`. */
export function describePath(path: Path): string {
  const dotted = path.map((key) => (typeof key === "number" ? `[${key}]` : `.${key}`)).join("");
  return dotted.slice(1);
}

/** Something that a user must be told: what is wrong, and what to do about it. Errors and warnings share it. */
export interface Problem {
  /** A sentence that names what was found. */
  readonly reason: string;
  /** A sentence that says what would be accepted. */
  readonly cure: string;
  readonly location?: Location;
  /** The keys that lead to the option at fault, from the options of whoever reports it. They become a location. */
  readonly path?: Path;
}

export type Warn = (problem: Problem) => void;

export function describeProblem({ reason, cure, location }: Problem): string {
  const place = location && [location.file, location.line, location.column].filter((part) => part !== undefined);
  return `${place ? `${place.join(":")}: ` : ""}${reason} ${cure}`;
}

/** Where warnings go unless a caller gives its own `warn`. */
export const warnOnConsole: Warn = (problem) => console.warn(describeProblem(problem));

/** Passes each reason on once, and keeps those problems in `heard`. */
export function warnOnce(hear = warnOnConsole, heard: Problem[] = []): Warn {
  return (problem) => {
    if (heard.some(({ reason }) => reason === problem.reason)) return;
    heard.push(problem);
    hear(problem);
  };
}

/** The input is at fault: a run file, a structure or an option. */
export class InputError extends Error {
  override readonly name = "InputError";

  constructor(readonly problem: Problem) {
    super(describeProblem(problem));
  }
}

/** The input was accepted but the run cannot go on: a blow-up, a solver that does not converge, a full disk. */
export class RunError extends Error {
  override readonly name = "RunError";

  constructor(readonly problem: Problem) {
    super(describeProblem(problem));
  }
}

/** A term has no energy at this configuration, as for an overstretched bond. A minimiser then tries a shorter move. */
export class OutOfRangeError extends RunError {}

/** The error for input at fault. `path` leads to the option, if one is to blame. */
export function refusal(reason: string, cure: string, ...path: Path): InputError {
  return new InputError({ reason, cure, ...(path.length > 0 && { path }) });
}

/** What an action gives, or else its input error. It may be asynchronous. Any other error is thrown. */
export function attempt<Result>(action: () => Promise<Result>): Promise<Result | InputError>;
export function attempt<Result>(action: () => Result): Result | InputError;
export function attempt(action: () => unknown): unknown {
  return catching(action, (error) => error);
}

/** A `warn` for code that knows only the options below `path`. */
export function warnAt(path: Path, warn: Warn): Warn {
  return (problem) => warn(below(path, problem));
}

/** Runs code that knows only the options below `path`, and completes the paths of its input errors. */
export function blame<Result>(path: Path, action: () => Result): Result {
  return withProblems(action, (problem) => below(path, problem));
}

function below(path: Path, problem: Problem): Problem {
  return problem.location ? problem : { ...problem, path: [...path, ...(problem.path ?? [])] };
}

/** Runs an action, which may be asynchronous, and throws each of its input errors with a changed problem. */
export function withProblems<Result>(action: () => Result, change: (problem: Problem) => Problem): Result {
  return catching(action, (error) => {
    throw new InputError(change(error.problem));
  }) as Result;
}

function catching(action: () => unknown, handle: (error: InputError) => unknown): unknown {
  const caught = (error: unknown): unknown => {
    if (error instanceof InputError) return handle(error);
    throw error;
  };
  try {
    const result = action();
    return result instanceof Promise ? result.catch(caught) : result;
  } catch (error) {
    return caught(error);
  }
}
