/** The outcome of one check of one force term. */
export interface ForceCheck {
  /** Its key under `forces`. */
  readonly term: string;
  /** The first stage that has it, unless it is among the run file's own `forces`. */
  readonly stage?: string;
  /** Left out where the term's pair parts are checked together. */
  readonly part?: string;
  readonly name:
    | "evaluation"
    | "force"
    | "torque"
    | "virial"
    | "translation"
    | "rotation"
    | "periodicity"
    | "cut-off"
    | "same forces"
    | "adding";
  /** A `note` is no fault: a jump that was asked for, or something that this system cannot show. */
  readonly verdict: "pass" | "note" | "fail";
  /** The largest error, as a share of the typical size. */
  readonly error?: number;
  /** For a note or a failure: what was found, and where. */
  readonly message?: string;
}

export type Finding = Omit<ForceCheck, "term" | "stage" | "part">;

const SEVERITY = { pass: 0, note: 1, fail: 2 };

/** Of several trials of one check. */
export function worst(findings: readonly Finding[]): Finding {
  return findings.reduce((a, b) =>
    (SEVERITY[b.verdict] - SEVERITY[a.verdict] || (b.error ?? 0) - (a.error ?? 0)) > 0 ? b : a,
  );
}

export function share(error: number, size: number): number {
  return error === 0 ? 0 : error / Math.max(size, error);
}

export function shown(value: number): string {
  return String(Number(value.toPrecision(7)));
}
