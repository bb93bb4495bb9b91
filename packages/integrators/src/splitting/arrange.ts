import { InputError, type ForceLevel, type IntegratorContext, type Thermostat, type Want } from "@rb/core";
import type { Substep, Table } from "./table.js";

const CONSTRAIN: Substep = { flow: "constrain", weight: 0 };
export const PROJECT: Substep = { flow: "project", weight: 0 };
/** The innermost steps are written out one by one, so their number is bounded. */
const MOST_INNER_STEPS = 100_000;

export interface BathLayout {
  /** Overrules the bath's own. */
  readonly placement?: Thermostat["placement"];
  readonly sideBath?: "outermost" | "innermost";
}

/**
 * Adds a stage's bath, levels and constraints to a table of kicks and drifts.
 *
 * Zhang et al. 2019: the "middle" scheme halves Verlet's drift, and the "side" one wraps the step in half baths.
 * A longer table always takes the bath at its sides. Cut in the middle, it would lose the order and the error constant
 * that its weights were chosen for; kept whole, it samples as accurately as it conserves energy.
 */
export function arrange(table: Table, context: IntegratorContext, layout: BathLayout = {}): Table {
  const { thermostat, levels, constraints } = context;
  const placement = thermostat && (layout.placement ?? thermostat.placement);
  const [first, centre, last] = table.substeps;
  let arranged: Table;
  if (!placement) {
    arranged = withLevels(table, levels);
  } else if (placement === "middle" && table.substeps.length === 3 && centre.flow === "drift") {
    const half = { ...centre, weight: centre.weight / 2 };
    arranged = withLevels({ ...table, substeps: [first, half, { flow: "bath", weight: 1 }, half, last] }, levels);
  } else {
    arranged =
      layout.sideBath === "innermost"
        ? withLevels(betweenHalfBaths(table), levels)
        : betweenHalfBaths(withLevels(table, levels));
  }
  return constraints ? withConstraints(arranged) : arranged;
}

function betweenHalfBaths(table: Table): Table {
  const half: Substep = { flow: "bath", weight: 0.5 };
  return { ...table, substeps: [half, ...table.substeps, half] };
}

/**
 * RESPA (Tuckerman, Berne & Martyna, J. Chem. Phys. 97, 1990 (1992)), with the table as the innermost step. Each slower
 * force kicks at the ends of its own step, inside whatever bath is there: Zhang et al. 2019, Eqs. (94) to (96) and (100).
 */
export function withLevels(table: Table, levels: readonly ForceLevel[] = []): Table {
  const innerSteps = levels.reduce((product, { substeps }) => product * substeps, 1);
  if (innerSteps > MOST_INNER_STEPS) {
    throw new InputError({
      reason: `The levels make ${innerSteps} innermost steps of each time step.`,
      cure: `Keep the product of the substeps within ${MOST_INNER_STEPS}.`,
    });
  }
  const moves = ({ flow }: Substep): boolean => flow !== "bath" && flow !== "project";
  return levels.slice(0, -1).reduce((inner: Table, { substeps: times }, below) => {
    const shorten = (substep: Substep): Substep => ({ ...substep, weight: substep.weight / times });
    const half: Substep = { flow: "kick", weight: 0.5, level: below + 1 };
    const once = inner.substeps.map(shorten);
    const all = Array.from({ length: times }, () => once).flat();
    const start = all.findIndex(moves);
    return inner.lag
      ? { substeps: all.toSpliced(start, 0, { ...half, weight: 1 }), lag: [...inner.lag.map(shorten), half] }
      : { substeps: all.toSpliced(all.findLastIndex(moves) + 1, 0, half).toSpliced(start, 0, half) };
  }, table);
}

/**
 * C₁ after each flight, and C₂ only where it changes anything: for a bath, and at the end. Verlet becomes RATTLE, and
 * with a middle bath C₂-p-C₁-x-T-x-C₂-p, the scheme that Zhang et al. 2019 recommend.
 */
export function withConstraints(table: Table): Table {
  const substeps: Substep[] = [];
  let isTangent = true;
  let isInFlight = false;
  table.substeps.forEach((substep, s, all) => {
    const flowAt = (offset: number): Substep["flow"] | undefined => all.at(s + offset)?.flow;
    const meetsBath = substep.flow === "drift" && flowAt(1) === "bath" && flowAt(2) === "drift";
    if (!isTangent && !isInFlight && (meetsBath || substep.flow === "bath")) substeps.push(PROJECT);
    substeps.push(substep);
    isTangent = false;
    if (substep.flow !== "drift") return;
    isInFlight = meetsBath;
    if (!isInFlight) substeps.push(CONSTRAIN);
  });
  return { ...table, substeps: [...substeps, PROJECT] };
}

/** The same table, with another flow in place of every kick. */
export function withKick(table: Table, kick: (dt: number, level: number, want: Want) => void): Table {
  const replace = (substep: Substep): Substep =>
    substep.flow === "kick" ? { ...substep, apply: (dt, want) => kick(dt, substep.level ?? 0, want) } : substep;
  return { ...table, substeps: table.substeps.map(replace) };
}
