import type { Chart } from "@rb/analysis";
import type { ComparedRun, Comparison } from "./comparison.js";

type Reader = (run: ComparedRun) => number | null | undefined;

/** Work against precision, and each measure against the time step. Charts with nothing to show are left out. */
export function comparisonCharts({ methods, units, duration, average }: Comparison): { title: string; chart: Chart }[] {
  const [time, length] = units === "md" ? ["ps", " (nm)"] : ["unit of time", ""];
  const perTime = (value: number | null): number | null => value && value / duration;
  const step = {
    label: units === "md" ? "time step (fs)" : "time step",
    of: (run: ComparedRun) => run.timestep * (units === "md" ? 1000 : 1),
  };
  const evaluations = { label: `force evaluations a ${time}`, of: (run: ComparedRun) => perTime(run.forceEvaluations) };
  const seconds = { label: `seconds a ${time}`, of: (run: ComparedRun) => perTime(run.seconds) };
  const fluctuation = { label: "energy fluctuation (%)", of: (run: ComparedRun) => run.fluctuation };
  const error = { label: `trajectory error${length}`, of: (run: ComparedRun) => run.trajectoryError };
  const logarithmic = (
    title: string,
    x: { label: string; of: Reader },
    y: typeof x,
  ): { title: string; chart: Chart } => {
    const lines = methods.map(({ label, runs }) => {
      const shown = runs.filter((run) => (x.of(run) ?? 0) > 0 && (y.of(run) ?? 0) > 0);
      return { name: label, x: shown.map((run) => x.of(run) ?? null), y: shown.map((run) => y.of(run) ?? null) };
    });
    return { title, chart: { x: { label: x.label, log: true }, y: { label: y.label, log: true }, lines } };
  };
  const biases = methods.map(({ label, runs }) => {
    const shown = runs.filter((run) => run.average);
    const [y, errors] = [
      shown.map((run) => run.average?.value ?? null),
      shown.map((run) => run.average?.error ?? null),
    ];
    return { name: label, x: shown.map((run) => step.of(run) ** 2), y, errors };
  });
  return [
    logarithmic("Energy fluctuation against work", evaluations, fluctuation),
    logarithmic("Trajectory error against work", evaluations, error),
    logarithmic("Energy fluctuation against wall time", seconds, fluctuation),
    logarithmic("Trajectory error against the time step", step, error),
    {
      title: `Mean ${average} against the time step`,
      chart: {
        x: { label: units === "md" ? "time step² (fs²)" : "time step²" },
        y: { label: `mean ${average}` },
        lines: biases,
      },
    },
  ].filter(({ chart }) => chart.lines.some(({ x }) => x.length > 0));
}
