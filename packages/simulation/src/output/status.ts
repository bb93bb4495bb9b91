import { InputError, RunError, type Problem } from "@rb/core";
import type { Source } from "@rb/io";
import { readBytes } from "../host.js";

export const STATUS_FILE = "status.json";
const VERSION = 1;

/** How far a run got, and how it ended. It holds no wall-clock time, so equal runs write equal bytes. */
export interface RunStatus {
  /** A killed run cannot say so: its file says "running", while no process holds its directory. */
  readonly outcome: "running" | "finished" | "stopped" | "failed" | "killed";
  /** Why it failed. */
  readonly error?: Problem;
  /** The time steps of all stages. A run that is running or was killed may have taken more. */
  readonly steps: number;
  readonly plannedSteps: number;
  /** The time steps that its last checkpoint holds. */
  readonly savedSteps: number;
  /** A minimisation counts iterations, and may finish with fewer than planned. */
  readonly stages: readonly {
    readonly name: string;
    readonly steps: number;
    readonly plannedSteps: number;
    readonly finished: boolean;
    /** Of a stage of dynamics: those that its temperature counts. */
    readonly degreesOfFreedom?: number;
  }[];
  /** Those of loading and of running, from before a resume too. */
  readonly warnings: readonly Problem[];
}

export function encodeStatus({ outcome, error, warnings, ...progress }: RunStatus): Uint8Array {
  const stored = { version: VERSION, outcome, error: error && portable(error), ...progress };
  return new TextEncoder().encode(`${JSON.stringify({ ...stored, warnings: warnings.map(portable) }, null, 2)}\n`);
}

/** Undefined if the file is not a run's status. */
export async function decodeStatus(source: Source): Promise<RunStatus | undefined> {
  const text = new TextDecoder().decode(await readBytes(source));
  let stored: (Partial<RunStatus> & { version?: number }) | null;
  try {
    stored = JSON.parse(text) as typeof stored;
  } catch {
    return undefined;
  }
  if (stored?.version === undefined || stored.outcome === undefined) return undefined;
  const { version, ...status } = stored;
  if (version <= VERSION) return Array.isArray(status.warnings) ? (status as RunStatus) : undefined;
  const reason = `The file has version ${version}, and this release reads up to ${VERSION}.`;
  throw new InputError({ reason, cure: "Upgrade rb.", location: { file: source.name } });
}

export function problemOf(error: unknown): Problem {
  return error instanceof InputError || error instanceof RunError
    ? error.problem
    : { reason: `The run failed unexpectedly (${String(error)}).`, cure: "Please report it." };
}

function portable({ reason, cure, location }: Problem): Problem {
  return { reason, cure, location: location && { ...location, file: location.file.replace(/^.*[\\/]/, "") } };
}
