import { createAnalysis, type Accumulator, type AnalysisContext, type Row } from "@rb/analysis";
import { attempt, InputError, refusal, type Frame } from "@rb/core";
import type { UnitStyle } from "@rb/io";
import type { StoredResult } from "./settings.js";

/** What the command line says of the input. */
export interface InputFlags {
  stage?: string;
  from?: number;
  to?: number;
  trajectory?: string;
  structure?: string;
  model?: string;
  charges?: string;
  masses?: string;
  interval?: number;
  unwrapped?: boolean;
  units?: UnitStyle;
  temperature?: number;
  pressure?: number;
  ensemble?: AnalysisContext["ensemble"];
}

/** One stage of a run, or a file of another engine. */
export interface Input {
  readonly context: AnalysisContext;
  /** What it is, for a reader. */
  readonly facts: readonly (readonly [label: string, text: string])[];
  /** The files that it reads. */
  readonly files: readonly string[];
  /** What the run itself worked out, with `output.analyses`. */
  readonly stored?: readonly StoredResult[];
  readonly rows?: () => AsyncIterable<Row>;
  readonly frames?: () => AsyncIterable<Frame>;
}

/** Reads the rows and the frames once each. Returns the faults of the accumulators that could not take them all. */
export async function feed(
  input: Input,
  accumulators: readonly Accumulator[],
  { from = -Infinity, to = Infinity }: InputFlags,
): Promise<Map<Accumulator, InputError>> {
  const faults = new Map<Accumulator, InputError>();
  async function pass<Sample extends Pick<Frame, "time" | "withheld">>(
    samples: (() => AsyncIterable<Sample>) | undefined,
    methodOf: (accumulator: Accumulator) => ((sample: Sample) => void) | undefined,
  ): Promise<void> {
    const receivers = new Set(accumulators.filter((accumulator) => methodOf(accumulator) && !faults.has(accumulator)));
    if (!samples || receivers.size === 0) return;
    for await (const sample of samples()) {
      const { time = NaN } = sample;
      if (Number.isNaN(time) && (from > -Infinity || to < Infinity)) {
        throw new InputError(
          sample.withheld?.time ?? {
            reason: "The frames do not say their times.",
            cure: "Give --interval with --from or --to.",
          },
        );
      }
      // Some formats store the time in single precision.
      if (time < from - 1e-7 * Math.abs(time)) continue;
      const isLate = time > to + 1e-7 * Math.abs(time);
      // The rows of a log may have been sorted or joined, and are cheap to read.
      if (isLate && samples === input.rows) continue;
      if (isLate || receivers.size === 0) break;
      for (const receiver of receivers) {
        const outcome = attempt(() => methodOf(receiver)?.(sample));
        if (outcome instanceof InputError && receivers.delete(receiver)) faults.set(receiver, outcome);
      }
    }
  }
  await pass(input.rows, ({ addRow }) => addRow);
  await pass(input.frames, ({ addFrame }) => addFrame);
  return faults;
}

export function startAnalysis(input: Input, name: string, options: Readonly<Record<string, unknown>>): Accumulator {
  const accumulator = createAnalysis(name, options, input.context);
  if (!accumulator.addFrame || input.frames) return accumulator;
  throw refusal("The stage wrote no trajectory.", "Add output.trajectory or output.analyses to the run file.");
}
