import { columnUnit } from "@rb/analysis";
import { mdUnits, reducedUnits } from "@rb/core";
import type { Contents, RunStatus } from "../protocol.js";
import type { History, PlottedRow } from "./history.js";

type Numbers = readonly (number | null)[];

export interface Chart {
  readonly title: string;
  readonly unit: string;
  /** The horizontal axis, with its unit. */
  readonly across: string;
  readonly lines: readonly { readonly name: string; readonly x: Numbers; readonly y: Numbers }[];
  readonly logarithmic?: boolean;
  /** Whether the last values are worth printing. */
  readonly isSeries: boolean;
}

/** The plots for what is open. One that would say nothing, such as a pressure in open space or the temperature of one body, is left out. */
export function chartsOf(
  histories: readonly History[],
  contents: Contents | undefined,
  radial: RunStatus["radial"],
): Chart[] {
  const [units, isMd] = contents?.units !== "reduced" ? [mdUnits, true] : [reducedUnits, false];
  const series = { across: isMd ? "time (ps)" : "time", isSeries: true };
  const line = (
    name: string,
    rows: readonly PlottedRow[],
    value: (row: PlottedRow) => number | null | undefined,
  ): Chart["lines"][number] => ({
    name,
    x: rows.map(({ time }) => time),
    y: rows.map((row) => value(row) ?? null),
  });
  const energy = columnUnit(units, "total");
  if (histories.length > 1) {
    const both = (value: (row: PlottedRow) => number | null): Chart["lines"] =>
      histories.map(({ rows }, lane) => line("AB"[lane], rows, value));
    return [
      {
        ...series,
        title: "Energy error",
        unit: energy,
        logarithmic: true,
        lines: both(({ error }) => (error ? Math.abs(error) : null)),
      },
      { ...series, title: "Potential energy", unit: energy, lines: both(({ values }) => values.potential) },
    ];
  }
  const rows = histories.at(0)?.rows ?? [];
  const ofColumns = (title: string, columns: Readonly<Record<string, string>>): Chart[] => {
    const shown = Object.entries(columns).filter(([, column]) => rows.some(({ values }) => values[column]));
    const lines = shown.map(([name, column]) => line(name, rows, ({ values }) => values[column]));
    return lines.length > 0 ? [{ ...series, title, unit: columnUnit(units, shown[0][1]), lines }] : [];
  };
  if (rows.length === 0) return [];
  return [
    ...ofColumns("Energy", { potential: "potential", kinetic: "kinetic", total: "total" }),
    { ...series, title: "Conserved quantity", unit: energy, lines: [line("change", rows, ({ error }) => error)] },
    ...(contents?.selectable === 1
      ? []
      : ofColumns("Temperature", { translation: "temperatureTranslational", rotation: "temperatureRotational" })),
    ...ofColumns("Pressure", { pressure: "pressure" }),
    ...(radial
      ? [
          {
            title: "Radial distribution",
            unit: "",
            across: isMd ? "r (nm)" : "r",
            isSeries: false,
            lines: [{ name: "g(r) of centres", x: radial[0], y: radial[1] }],
          },
        ]
      : []),
  ];
}
