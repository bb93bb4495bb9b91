import { columnUnit, estimateOfAverage, meanOfRuns, type Chart, type Estimate } from "@rb/analysis";
import type { Units } from "@rb/core";
import type { StageSummary } from "@rb/simulation";
import { runAt, runCount, splitUnit, type Grid } from "./grid.js";

export interface SweepQuantity extends Estimate {
  readonly stage: string;
  /** A column of the log, or `analysis: quantity`. */
  readonly name: string;
  readonly unit: string;
}

export interface SweepPoint {
  readonly values: Readonly<Record<string, string>>;
  /** How many have finished. */
  readonly replicas: number;
  /** The error is that of the mean over the replicas that gave a value, or with only one the run's own. */
  readonly quantities: readonly (SweepQuantity & { readonly replicas: number })[];
}

export function quantitiesOf(stages: readonly StageSummary[], units: Units): SweepQuantity[] {
  return stages.flatMap(({ name: stage, averages, analyses = [] }) => [
    ...Object.entries(averages).map(([name, average]) => ({
      stage,
      name,
      unit: columnUnit(units, name),
      ...estimateOfAverage(average),
    })),
    ...analyses.flatMap((result, k) => {
      const earlier = analyses.slice(0, k).filter(({ analysis }) => analysis === result.analysis).length;
      const label = earlier === 0 ? result.analysis : `${result.analysis} ${earlier + 1}`;
      return result.quantities.map((quantity) => ({ stage, ...quantity, name: `${label}: ${quantity.name}` }));
    }),
  ]);
}

/** @param resultOf A finished run's quantities. */
export function gather(grid: Grid, resultOf: (index: number) => readonly SweepQuantity[] | undefined): SweepPoint[] {
  return Array.from({ length: runCount(grid) / grid.replicas }, (_, point) => {
    const results = Array.from({ length: grid.replicas }, (_, replica) => resultOf(point * grid.replicas + replica));
    const found = new Map<string, SweepQuantity[]>();
    for (const quantity of results.flatMap((result) => result ?? [])) {
      const key = JSON.stringify([quantity.stage, quantity.name]);
      if (quantity.value !== null) found.set(key, [...(found.get(key) ?? []), quantity]);
    }
    const { values } = runAt(grid, point * grid.replicas);
    return { values, replicas: results.filter(Boolean).length, quantities: [...found.values()].map(overReplicas) };
  });
}

function overReplicas(quantities: readonly SweepQuantity[]): SweepPoint["quantities"][number] {
  const { stage, name, unit } = quantities[0];
  return { stage, name, unit, ...meanOfRuns(quantities), replicas: quantities.length };
}

/** Each quantity of a stage against the first variable that is a number, with a line for each value of the others. */
export function sweepCharts(points: readonly SweepPoint[], stage: string): Chart[] {
  const variables = Object.keys(points.at(0)?.values ?? {});
  const unitsOf = (name: string): Set<string | undefined> =>
    new Set(points.map(({ values }) => splitUnit(values[name])?.unit));
  const along = variables.find((name) => unitsOf(name).size === 1 && !unitsOf(name).has(undefined));
  const [unit] = along === undefined ? [""] : unitsOf(along);
  const x = { label: along === undefined ? "row of the table" : `${along}${unit ? ` (${unit})` : ""}` };
  const lineOf = ({ values }: SweepPoint): string =>
    along === undefined
      ? ""
      : variables
          .filter((name) => name !== along)
          .map((name) => `${name} = ${values[name]}`)
          .join(", ");
  const entries = points.flatMap((point, row) => {
    const place = {
      line: lineOf(point),
      x: along === undefined ? row + 1 : (splitUnit(point.values[along])?.number ?? NaN),
    };
    return point.quantities.flatMap((quantity) => (quantity.stage === stage ? [{ ...quantity, ...place }] : []));
  });
  return [...new Set(entries.map(({ name }) => name))].map((name) => {
    const own = entries.filter((entry) => entry.name === name).sort((a, b) => a.x - b.x);
    const lines = [...new Set(own.map(({ line }) => line))].map((line) => {
      const shown = own.filter((entry) => entry.line === line);
      return {
        name: line,
        x: shown.map((entry) => entry.x),
        y: shown.map(({ value }) => value),
        errors: shown.map(({ error }) => error),
      };
    });
    return { x, y: { label: own[0].unit ? `${name} (${own[0].unit})` : name }, lines };
  });
}
