import { columnUnit } from "@rb/analysis";
import { mdUnits, reducedUnits } from "@rb/core";
import type { Contents, Gauges, Order, Update } from "../protocol.js";
import type { History, PlottedRow } from "./history.js";

type Numbers = readonly (number | null)[];

export interface Chart {
  readonly title: string;
  readonly unit: string;
  /** The horizontal axis, with its unit. */
  readonly across: string;
  readonly lines: readonly { readonly name: string; readonly x: Numbers; readonly y: Numbers }[];
  readonly logarithmic?: boolean;
  /** Of the vertical axis. By default it fits the lines. */
  readonly range?: readonly [low: number, high: number];
  /** Whether the lines have the colours of the body's axes in the picture. */
  readonly isOfAxes?: boolean;
  /** The significant digits of the last values, if fewer than usual. */
  readonly digits?: number;
  /** Whether the last values are worth printing. */
  readonly isSeries: boolean;
}

/** The plots for what is open. One that would say nothing, such as a pressure in open space or the temperature of one body, is left out. */
export function chartsOf(
  histories: readonly History[],
  contents: Contents | undefined,
  { run, playback }: Pick<Update, "run" | "playback">,
): Chart[] {
  const radial = run?.radial;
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
      histories.map(({ rows }, index) => line("AB"[index], rows, value));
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
  const ofOrder = orderChart(
    playback?.order?.rows ?? rows,
    playback?.order?.isTimed === false ? "frame" : series.across,
  );
  if (rows.length === 0) return ofOrder;
  const ofGauges = (title: string, unit: string, gauges: Record<string, keyof Gauges>, style = {}): Chart[] => {
    const lines = Object.entries(gauges).map(([name, gauge]) => line(name, rows, ({ values }) => values[gauge]));
    return lines[0].y[0] === null ? [] : [{ ...series, title, unit, lines, ...style }];
  };
  const isFree = rows.every(({ values }) => values.potential === 0);
  return [
    ...ofOrder,
    ...ofGauges("Tilt", "degrees", { "from the vertical": "tilt" }),
    ...ofGauges(
      "Angular momentum",
      isMd ? "amu nm²/ps" : "",
      { "body x": "spinX", "body y": "spinY", "body z": "spinZ" },
      { isOfAxes: true },
    ),
    ...ofColumns(
      "Energy",
      isFree ? { kinetic: "kinetic" } : { potential: "potential", kinetic: "kinetic", total: "total" },
    ),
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

/** A nematic has a high S and a τ at its noise, and a smectic has both high. */
function orderChart(rows: readonly { time: number; values: Order }[], across: string): Chart[] {
  const x = rows.map(({ time }) => time);
  const lines = [
    { name: "nematic S", x, y: rows.map(({ values }) => values.nematicOrder ?? null) },
    { name: "layers τ", x, y: rows.map(({ values }) => values.smecticOrder ?? null) },
  ].filter(({ y }) => y.some((value) => value !== null));
  return lines.length > 0
    ? [{ title: "Order", unit: "", across, lines, range: [0, 1], digits: 2, isSeries: true }]
    : [];
}
