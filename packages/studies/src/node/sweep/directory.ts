import { existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { InputError } from "@rb/core";
import { attemptWrite, replaceFile } from "@rb/io/node";
import type { BackendDemand } from "@rb/simulation";
import type { SweepQuantity } from "../../sweep/gather.js";
import { runCount, type Grid } from "../../sweep/grid.js";

const VERSION = 1;

/** What a sweep is. It is fixed when the sweep is created, so that later edits of the run file reach no run. */
export interface SweepDefinition extends Grid {
  /** From the sweep's directory. The run file's own paths are relative to it. */
  readonly runFile: string;
  readonly text: string;
  /** Variables that are the same in every run. */
  readonly set: Readonly<Record<string, string>>;
  /** Pinned, as results depend on it in their last bits. */
  readonly threads: number;
  /** The set of defaults that all its runs take. The first release wrote none. */
  readonly defaults?: number;
  /** What all its runs together ask of a back end. The first release wrote none, and had only WebAssembly. */
  readonly demand?: BackendDemand;
}

export type TaskResult = ({ readonly quantities: readonly SweepQuantity[] } | { readonly failure: string }) & {
  readonly warnings: readonly string[];
};

/** The files of a sweep. Each run has a folder of its own, so that no two processes ever write one file. */
export class SweepDirectory {
  readonly count: number;

  constructor(
    readonly path: string,
    readonly definition: SweepDefinition,
  ) {
    this.count = runCount(definition);
  }

  static holdsSweep(path: string): boolean {
    return existsSync(join(path, "sweep.json"));
  }

  static open(path: string): SweepDirectory {
    const definition = readStored(join(path, "sweep.json")) as SweepDefinition | undefined;
    if (definition) return new SweepDirectory(path, definition);
    throw new InputError({
      reason: "There is no sweep here.",
      cure: "Give the directory of one.",
      location: { file: path },
    });
  }

  get runFile(): string {
    return resolve(this.path, this.definition.runFile);
  }

  saveDefinition(): void {
    writeStored(join(this.path, "sweep.json"), this.definition);
  }

  runFolder(index: number): string {
    return join(this.path, "runs", String(index).padStart(String(this.count - 1).length, "0"));
  }

  result(index: number): TaskResult | undefined {
    return readStored(join(this.runFolder(index), "result.json")) as TaskResult | undefined;
  }

  setResult(index: number, result: TaskResult | undefined): void {
    const path = join(this.runFolder(index), "result.json");
    if (result) writeStored(path, result);
    else rmSync(path, { force: true });
  }

  /** Every task looks for this, on whatever machine it runs. */
  get isCancelled(): boolean {
    return existsSync(join(this.path, "cancelled"));
  }

  set isCancelled(value: boolean) {
    if (value) writeStored(join(this.path, "cancelled"), {});
    else rmSync(join(this.path, "cancelled"), { force: true });
  }
}

export function readStored(file: string): object | undefined {
  if (!existsSync(file)) return undefined;
  let stored: { version?: unknown } | null;
  try {
    stored = JSON.parse(readFileSync(file, "utf8")) as typeof stored;
  } catch {
    stored = null;
  }
  if (stored?.version === VERSION) return stored;
  const [reason, cure] = stored
    ? ["A newer release wrote this file.", "Upgrade rb."]
    : ["This file is damaged.", "Put back a copy, or delete it."];
  throw new InputError({ reason, cure, location: { file } });
}

/** A reader sees all of the file or none of it. */
export function writeStored(file: string, content: object, draft?: string): void {
  attemptWrite(file, () => mkdirSync(dirname(file), { recursive: true }));
  replaceFile(file, JSON.stringify({ version: VERSION, ...content }), draft);
}
