import type { MethodSummary } from "@rb/simulation";
import type { StageSettings } from "../settings.js";
import type { Bench } from "./bench.js";

/** What an Ewald sum chooses from its tolerance, and must choose again when its cut-off changes. */
const CHOSEN = Object.fromEntries(
  ["alpha", "grid", "order", "kMax", "kCutoff", "slabFactor", "retune"].map((key) => [key, undefined]),
);
const CUTOFF_FACTORS = [0.9, 1.1];
/** Less than this is within the noise of a timing. */
const WORTHWHILE_GAIN = 1.05;

export function ewaldLabels(stage: StageSettings, methods: readonly MethodSummary[]): string[] {
  return Object.entries(stage.forces).flatMap(([label, term]) =>
    term && ewaldSums(stage, label, methods).some(({ name }) => name === term.method) ? [label] : [],
  );
}

/** The methods of a term that choose their settings from a tolerance. */
function ewaldSums({ forces }: StageSettings, label: string, methods: readonly MethodSummary[]): MethodSummary[] {
  const { kind = label } = forces[label] || {};
  return methods.filter(({ term, options }) => term === kind && "tolerance" in options && "retune" in options);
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
  methods: readonly MethodSummary[],
): Promise<{ stage: StageSettings; seconds: number }> {
  let best = { stage, seconds: await bench.secondsPerStep(stage) };
  for (const label of ewaldLabels(stage, methods)) {
    const { cutoff, method } = stage.forces[label] as { cutoff: number; method: string };
    // Under a barostat a longer cut-off might fit the box now, and not later.
    const factors = CUTOFF_FACTORS.filter((factor) => factor < 1 || !stage.barostat);
    const meshes = ewaldSums(stage, label, methods).filter(({ name, options }) => "grid" in options && name !== method);
    const changes = [
      ...factors.map((factor) => ({ cutoff: Number((factor * cutoff).toPrecision(2)) })),
      ...meshes.map(({ name }) => ({ method: name })),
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
