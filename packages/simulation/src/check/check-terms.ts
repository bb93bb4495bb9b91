import { cellVectors, createBox, InputError, potentialEnergy, RunError } from "@rb/core";
import type { Box, Configuration, DirectPart, ForceTerm, PairPart, Plan } from "@rb/core";
import { createTerms } from "@rb/forcefields";
import { NativeError } from "@rb/simd";
import { targetForOneState } from "../plan/backend.js";
import { planTerms, termsKey } from "../plan/forces.js";
import type { RunPlan } from "../plan/run-plan.js";
import type { TermPlan } from "../plan/types.js";
import { checkAdding } from "./adding.js";
import { checkDirectCutoff, checkPairCutoffs } from "./continuity.js";
import { checkGradient, checkVirial } from "./derivatives.js";
import type { Finding, ForceCheck } from "./finding.js";
import { ASKEW, checkPeriodicity, checkRotation, checkSameForces, checkTranslation } from "./invariance.js";
import { rotated } from "./moves.js";
import { createScene, createSubject, largest, type Scene } from "./subject.js";

/** What the checks of a part need to know of its term. */
interface Traits {
  readonly label: string;
  readonly cutoff?: number;
  readonly grid?: readonly number[];
  /** For a slab: the longer cell that it is summed in, and the cell vector along which it does not repeat. */
  readonly slab?: { readonly cell: Box; readonly axis: number };
  readonly mayJump: boolean;
  readonly servesAnyBox: boolean;
  readonly impulse: number;
}

/** Checks every force term of the run file and of its stages, each part alone, in double precision. */
export async function checkTerms(plan: RunPlan, state: Readonly<Configuration>): Promise<ForceCheck[]> {
  const { root, validator } = plan.runFile;
  const context: Plan = { ...inSpace(plan.context), precision: "double" };
  const hasOwn = root.fields.has("forces") || plan.stages.length === 0;
  const own = hasOwn ? await planTerms(root.at("forces"), undefined, validator, context) : [];
  const { start } = inSpace({ ...plan.context, start: state });
  const scene = { ...createScene(context.system, start), target: targetForOneState(plan) };
  const seen = new Set<string>();
  const checks: ForceCheck[] = [];
  const stages = [{ name: undefined, terms: own }, ...plan.stages];
  // Stages mostly share their terms, and making those tunes their Ewald sums.
  const keys = stages.map(({ terms }) => termsKey(terms));
  for (const { name, terms } of stages.filter((_, k) => keys.indexOf(keys[k]) === k)) {
    const made = await createTerms(terms, context);
    for (const term of terms) {
      const key = JSON.stringify([term.label, term.method.name, term.options, made[term.label].chosen?.slab]);
      if (seen.has(key)) continue;
      seen.add(key);
      const stage = term.entry.path[0] === "stages" ? { stage: name } : {};
      for (const check of checkTerm(term, made[term.label], context, scene))
        checks.push({ term: term.label, ...stage, ...check });
    }
  }
  return checks;
}

/** A term is a function of three dimensions even in a run of two, so it is checked with the bodies free to leave the plane. */
function inSpace(plan: Plan): Plan {
  const { system, start } = plan;
  if (system.dimensions === 3) return plan;
  const box = start.box && createBox([...cellVectors(start.box), [0, 0, Math.min(...start.box.widths)]]);
  return { ...plan, system: { ...system, dimensions: 3 }, start: { ...start, box } };
}

function checkTerm(
  term: TermPlan,
  { parts, chosen, cell }: ForceTerm,
  plan: Plan,
  scene: Scene,
): (Finding & { part?: string })[] {
  const { label, method, options } = term;
  const { cutoff, grid, modifier } = { ...options, ...chosen } as Record<string, unknown>;
  const cut = parts.filter((part): part is PairPart => part.kind === "pair" && Number.isFinite(part.cutoff));
  const mayJump = (modifier ?? cut.at(0)?.modifier) === "none";
  const edge = cut.length > 0 ? checkPairCutoffs(label, cut, plan.system, mayJump) : undefined;
  const { box } = scene.at;
  const traits: Traits = {
    label,
    cutoff: typeof cutoff === "number" ? cutoff : undefined,
    grid: typeof grid === "number" ? [grid, grid, grid] : Array.isArray(grid) ? grid.map(Number) : undefined,
    slab: box && cell ? { cell: cell(box), axis: "xyz".indexOf(String(chosen?.slab)) } : undefined,
    mayJump,
    servesAnyBox: !box || !method.refuse?.(options, { ...plan, start: rotated(scene.at, ASKEW) }),
    impulse: box && edge ? edge.impulse / box.volume : 0,
  };
  const checks = [];
  let acts = false;
  for (const part of parts) {
    const { findings, isIdle } = checkPart(part, traits, scene);
    checks.push(...findings.map((finding) => ({ part: part.name, ...finding })));
    acts ||= !isIdle;
  }
  const message = "It exerts no force and no torque here, so little is proved. Check it on a system where it acts.";
  const idle: Finding = { name: "evaluation", verdict: "note", message };
  return [...checks, ...(edge ? [edge.finding] : []), ...(acts ? [] : [idle])];
}

function checkPart(
  part: PairPart | DirectPart,
  traits: Traits,
  scene: Scene,
): { findings: Finding[]; isIdle: boolean } {
  const failure = (message: string): { findings: Finding[]; isIdle: boolean } => ({
    findings: [{ name: "evaluation", verdict: "fail", message }],
    isIdle: false,
  });
  try {
    const subject = createSubject(traits.label, part, scene);
    const { force, torque, virial } = subject.result;
    if (!Number.isFinite(potentialEnergy(subject.result) + largest(force) + largest(torque) + largest(virial))) {
      return failure("The energy, a force, a torque or the virial is not finite.");
    }
    const { grid, slab, servesAnyBox, impulse } = traits;
    const cutoff = part.cutoff ?? traits.cutoff;
    // A pair part's modifier does not excuse a part with a cut-off of its own.
    const mayJump = traits.mayJump && part.cutoff === undefined;
    const { box } = scene.at;
    const findings = [checkSameForces(subject), checkGradient(subject, "force"), checkGradient(subject, "torque")];
    if (part.kind === "direct") findings.push(checkAdding(traits.label, part, scene));
    if (part.kind === "pair" || !part.external) {
      findings.push(checkVirial(subject, servesAnyBox, impulse), checkTranslation(subject, grid, slab?.cell));
      if (servesAnyBox) findings.push(checkRotation(subject));
      if (box)
        findings.push(
          checkPeriodicity(
            subject,
            box.vectors.map((row, k) => (k === slab?.axis ? [0, 0, 0] : row)),
          ),
        );
      const edge =
        part.kind === "direct" && cutoff && largest(force) > 0 && checkDirectCutoff(subject, cutoff, mayJump);
      if (edge) findings.push(edge);
    }
    return { findings, isIdle: largest(force) + largest(torque) === 0 };
  } catch (error) {
    if (error instanceof InputError || error instanceof NativeError) throw error;
    return failure(error instanceof RunError ? error.message : `It threw ${String(error)}.`);
  }
}
