import { InputError, RunError, type Problem, type Warn } from "@rb/core";
import { isRecord } from "./shape.js";

export type Failure = typeof InputError | typeof RunError;

/** Marks an error that names its plug-in already, as it passes through another one's code. */
const NAMED = Symbol("names its plug-in");

/** Makes the errors that name one method of a plug-in. */
export class MethodErrors {
  /** @param hear Is told of each problem that is thrown in its name. */
  constructor(
    private readonly description: string,
    private readonly hear: Warn,
  ) {}

  named({ reason, cure, path, location }: Problem): Problem {
    return { reason: `${this.description}: ${reason}`, cure, path: Array.isArray(path) ? path : undefined, location };
  }

  error(Kind: Failure, reason: string, cure = "Correct the plug-in, or report this to its author."): Error {
    return this.raise(Kind, { reason, cure });
  }

  private raise(Kind: Failure, problem: Problem): Error {
    const error = new Kind(this.named(problem));
    this.hear(error.problem);
    return Object.assign(error, { [NAMED]: true });
  }

  /** What to throw in place of anything that the plug-in's function `where` threw. */
  blame(error: unknown, where: string, Otherwise: Failure): Error {
    if (error instanceof Error && NAMED in error) return error;
    // Its InputError and RunError may come from its own copy of @rb/core, so they are known by their shape.
    const { name, problem } = isRecord(error) ? error : { name: "", problem: undefined };
    const Kind = name === "InputError" ? InputError : name === "RunError" ? RunError : Otherwise;
    const blamed = isProblem(problem)
      ? this.raise(Kind, problem)
      : this.error(Kind, `${where} threw ${firstLine(error)}.`);
    return Object.assign(blamed, { cause: error });
  }

  attempt<Result>(where: string, Otherwise: Failure, action: () => Result): Result {
    try {
      return action();
    } catch (error) {
      throw this.blame(error, where, Otherwise);
    }
  }

  /** A promise from a function that the engine does not await would hide its failure, and its result. */
  requireAtOnce(result: unknown, where: string, Kind: Failure): void {
    if (!(result instanceof Promise)) return;
    result.catch(() => undefined);
    throw this.error(Kind, `${where} returned a promise.`, "Only a force's create may be async.");
  }
}

export function isProblem(value: unknown): value is Problem {
  return isRecord(value) && typeof value.reason === "string" && typeof value.cure === "string";
}

/** Whatever was thrown, in quotes and without a stack. */
export function firstLine(error: unknown): string {
  const text = error instanceof Error ? `${error.name}: ${error.message}` : error;
  return typeof text === "string" ? `"${text.split("\n")[0]}"` : "something that is no Error";
}
