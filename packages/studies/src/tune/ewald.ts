import type { StageSettings } from "../settings.js";
import type { Bench } from "./bench.js";

/** What an Ewald sum chooses from its tolerance, and must choose again when its cut-off changes. */
const CHOSEN = Object.fromEntries(
  ["alpha", "grid", "order", "kMax", "kCutoff", "slabFactor", "retune"].map((key) => [key, undefined]),
);
const CUTOFF_FACTORS = [0.9, 1.1];
/** Less than this is within the noise of a timing. */
const WORTHWHILE_GAIN = 1.05;

export function ewaldLabels({ forces }: StageSettings): string[] {
  return Object.entries(forces).flatMap(([label, term]) =>
    term && (term.method === "pme" || term.method === "ewald") ? [label] : [],
  );
}

export function withEwald(
  stage: StageSettings,
  label: string,
  changes: Readonly<Record<string, unknown>>,
): StageSettings {
  return { ...stage, forces: { ...stage.forces, [label]: { ...stage.forces[label], ...CHOSEN, ...changes } } };
}

/** Shifts work between pairs and waves at the same tolerance. Other cut-offs are part of the model, and stay. */
export async function fastestEwald(
  bench: Bench,
  stage: StageSettings,
): Promise<{ stage: StageSettings; seconds: number }> {
  let best = { stage, seconds: await bench.secondsPerStep(stage) };
  for (const label of ewaldLabels(stage)) {
    const { cutoff, method } = stage.forces[label] as { cutoff: number; method: string };
    // Under a barostat a longer cut-off might fit the box now, and not later.
    const factors = CUTOFF_FACTORS.filter((factor) => factor < 1 || !stage.barostat);
    const changes = [
      ...factors.map((factor) => ({ cutoff: Number((factor * cutoff).toPrecision(2)) })),
      ...(method === "ewald" ? [{ method: "pme" }] : []),
    ];
    const start = best.stage;
    for (const candidate of changes.map((change) => withEwald(start, label, change))) {
      if (!(await bench.accepts(candidate))) continue;
      const seconds = await bench.secondsPerStep(candidate);
      if (WORTHWHILE_GAIN * seconds < best.seconds) best = { stage: candidate, seconds };
    }
  }
  return best;
}
