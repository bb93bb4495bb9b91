/** Counts what was tried, and prints each failure with its place. */
export class Report {
  private readonly counts = new Map<string, number>();
  private failures = 0;

  constructor(private readonly verbose: boolean) {}

  count(kind: string): void {
    this.counts.set(kind, (this.counts.get(kind) ?? 0) + 1);
  }

  /** Shown only with `--verbose`. */
  note(place: string, text: string): void {
    if (this.verbose) console.log(`${place}: ${text}`);
  }

  fail(place: string, error: unknown): void {
    this.failures++;
    console.error(`FAILED ${place}: ${error instanceof Error ? error.message : String(error)}`);
  }

  /** Prints the counts, and returns the exit status. */
  finish(): number {
    for (const [kind, count] of this.counts) console.log(`${String(count).padStart(5)} ${kind}`);
    console.log(`${String(this.failures).padStart(5)} failed`);
    return this.failures > 0 ? 1 : 0;
  }
}
