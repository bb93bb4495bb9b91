import type { Sample } from "@rb/simulation";

const MOST_ROWS = 600;

/** A row of the log, and how far the conserved quantity has moved since its stage or the last change began. */
export interface PlottedRow extends Sample {
  readonly error: number | null;
}

/** The latest rows of one simulation's log, for the plots. */
export class History {
  readonly rows: PlottedRow[] = [];
  private origin?: Sample;

  constructor(private readonly mostRows = MOST_ROWS) {}

  add(samples: readonly Sample[]): void {
    for (const sample of samples) {
      // A change starts with a row for the step at which it was made.
      const repeats = sample.step === this.rows.at(-1)?.step;
      if (repeats) this.rows.pop();
      if (!this.origin || repeats || sample.stage !== this.origin.stage) this.origin = sample;
      const error = sample.values.conserved - this.origin.values.conserved;
      this.rows.push({ ...sample, error: Number.isFinite(error) ? error : null });
    }
    this.rows.splice(0, this.rows.length - this.mostRows);
  }

  /** The next row starts the conserved quantity anew. */
  rebase(): void {
    this.origin = undefined;
  }
}
