import { InputError, refusal, type System, type Warn } from "@rb/core";
import { NativeError, type NativeTarget } from "@rb/simd";
import type { CheckedRun } from "../run-file/run-file.js";
import type { StagePlan } from "./types.js";

/** Sites times steps. Native kernels save 0.06 µs on each for atoms, which compile in 0.4 s, and ten times both for a protein. */
const LEAST_WORK = 1e7;
/** With fewer, a step is mostly JavaScript. */
const FEWEST_SITES = 64;
/** A minimisation's `steps` is only a bound. */
const USUAL_ITERATIONS = 100;
const WASM = { name: "wasm", lanes: 4 } as const;

/** What runs the kernels. It and `lanes` fix the round-off. */
export interface Backend {
  readonly name: "wasm" | "native";
  /** The single-precision numbers in a vector. */
  readonly lanes: number;
  /** Of `native`: the instruction set and the compiler, like `AVX2 by GCC 12.2.0`. */
  readonly compiler?: string;
  /** Why it is this one, in whole sentences. */
  readonly reason: string;
}

/** What is stored of a back end. */
export type BackendRecord = Pick<Backend, "name" | "lanes">;

/** What a run asks of a back end. Add up the `steps` of many runs, and `chooseBackend` gives one for all. */
export interface BackendDemand {
  readonly backend: "auto" | Backend["name"];
  readonly lanes?: number;
  /** Bounds the default of `lanes`. */
  readonly mostLanes?: number;
  readonly sites: number;
  readonly steps: number;
}

export interface BackendChoice {
  readonly backend: Backend;
  /** Absent for WebAssembly. */
  readonly target?: NativeTarget;
}

/** @param ofSweep What the run file's defaults mean in the sweep that this run belongs to. */
export async function planBackend(
  { root, settings, validator }: CheckedRun,
  system: System,
  stages: readonly StagePlan[],
  before?: BackendRecord,
  ofSweep?: BackendRecord,
): Promise<BackendChoice & { demand: BackendDemand }> {
  if (settings.lanes !== undefined && ![4, 8, 16].includes(settings.lanes)) {
    throw root.at("lanes").error(`A vector cannot have ${settings.lanes} lanes.`, "Give 4, 8 or 16, or leave it out.");
  }
  const lengths = stages.map(({ task }) =>
    "minimize" in task ? Math.min(task.minimize.steps, USUAL_ITERATIONS) : task.steps,
  );
  const demand: BackendDemand = {
    backend: settings.backend === "auto" ? (ofSweep?.name ?? "auto") : settings.backend,
    lanes: settings.lanes ?? (ofSweep?.name === "native" ? ofSweep.lanes : undefined),
    sites: system.sites.count,
    steps: lengths.reduce((sum, steps) => sum + steps, 0),
  };
  if (settings.backend === "wasm" && (settings.lanes ?? WASM.lanes) !== WASM.lanes) {
    root.at("lanes").warner(validator.warn)({
      reason: `lanes is ${settings.lanes}, but WebAssembly always has ${WASM.lanes}.`,
      cure: "Leave it out.",
    });
  }
  const choice = await root.blame(() => chooseBackend(demand, before, root.warner(validator.warn)));
  return { ...choice, demand };
}

/** The target for evaluating one state. That never repays compiling, so it is native only if that was asked for. */
export function targetForOneState({ runFile, target }: BackendChoice & { readonly runFile: CheckedRun }) {
  return runFile.settings.backend === "native" ? target : undefined;
}

/**
 * Goes by the demand and the machine alone, never by a timing or by what is in the cache.
 * @param before That of the checkpoint from which the run goes on. It is kept where it can be.
 */
export async function chooseBackend(
  demand: BackendDemand,
  before?: BackendRecord,
  warn?: Warn,
): Promise<BackendChoice> {
  const choice = await choose(demand, before);
  const { backend, target } = choice;
  if (before && (before.name !== backend.name || before.lanes !== backend.lanes)) {
    const [now, then] = [backend, before].map(({ name, lanes }) => `${name} with ${lanes} lanes`);
    const isAsked = demand.backend === "auto" ? target && demand.lanes !== undefined : true;
    warn?.({
      reason: `The back end is ${now}, but was ${then} when the checkpoint was written, so the run goes on with other round-off.`,
      cure: `To go on bit for bit, ${isAsked ? "leave backend and lanes out, and " : ""}use a machine like the one before.`,
      path: ["backend"],
    });
  }
  return choice;
}

async function choose(demand: BackendDemand, before?: BackendRecord): Promise<BackendChoice> {
  const { name, reason } = wish(demand, before);
  if (name === "wasm") return { backend: { ...WASM, reason } };
  const { nativeTarget } = await import("./native-backend.js");
  let target: NativeTarget;
  try {
    target = nativeTarget(undefined, demand.lanes ?? (before?.name === "native" ? before.lanes : demand.mostLanes));
  } catch (error) {
    if (!(error instanceof NativeError)) throw error;
    const { reason, cure } = error.problem;
    if (demand.backend === "auto") return { backend: { ...WASM, reason: `${reason} ${cure}` } };
    throw refusal(`The native back end cannot be had. ${reason}`, `${cure} Or set backend to auto.`, "backend");
  }
  const lanes = target.vectorBytes / 4;
  if (lanes < (demand.lanes ?? 0)) {
    throw new InputError({
      reason: `lanes is ${demand.lanes}, but this processor has only ${lanes}.`,
      cure: "Leave it out, which changes only the round-off.",
      path: ["lanes"],
    });
  }
  return { backend: { name, lanes, compiler: target.title, reason }, target };
}

function wish(
  { backend, lanes, sites, steps }: BackendDemand,
  before?: BackendRecord,
): Pick<Backend, "name" | "reason"> {
  if (backend !== "auto") return { name: backend, reason: "It was asked for." };
  if (before) return { name: before.name, reason: "It is the one that the work began with." };
  if (lanes !== undefined) return { name: "native", reason: "Its lanes were given." };
  if (sites < FEWEST_SITES) return { name: "wasm", reason: "The system is too small to gain from native kernels." };
  return sites * steps < LEAST_WORK
    ? { name: "wasm", reason: "There are too few steps to repay compiling native kernels." }
    : { name: "native", reason: "There are enough steps to repay compiling." };
}
