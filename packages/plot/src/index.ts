import * as Plot from "@observablehq/plot";
import type { AnalysisResult, Chart, Column } from "@rb/analysis";
import { parseHTML } from "linkedom";

/** Okabe and Ito's colours, which stay apart for colour-blind readers. */
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
/** Once the colours are used up, they come again with these dashes. Each has its sign for the legend. */
const DASHES = [
  { pattern: undefined, sign: "━" },
  { pattern: "7 4", sign: "- -" },
  { pattern: "1 4", sign: "•••" },
];
/** The height is that of a chart with no legend. A letter is as wide as a bold one in a wide font. */
const [WIDTH, HEIGHT, LEGEND_ROW, LETTER] = [560, 300, 20, 8];

export type { Chart };

/** The plots that a result asks for. */
export function chartsOf({ table, plots }: AnalysisResult): Chart[] {
  const labelled = (label: string, { unit }: Column): string => (unit ? `${label} (${unit})` : label);
  return plots.map(({ label, columns }) => {
    const drawn = table.filter(({ name }) => columns.includes(name));
    return {
      x: { label: labelled(table[0].name, table[0]) },
      y: { label: labelled(label, drawn[0]) },
      lines: drawn.map(({ name, values, errors }) => ({ name, x: table[0].values, y: values, errors })),
    };
  });
}

/** Charts one above the other, as an SVG that stands alone or inside a page. */
export function plotSvg(...charts: readonly Chart[]): string {
  const { document } = parseHTML("<html></html>");
  let height = 0;
  const parts = charts.map((chart) => {
    const svg = draw(chart, document);
    svg.querySelector("style")?.remove();
    svg.setAttribute("y", String(height));
    height += Number(svg.getAttribute("height"));
    return svg.outerHTML;
  });
  const size = `width="${WIDTH}" height="${height}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" role="img" ${size} viewBox="0 0 ${WIDTH} ${height}" color="#222"><rect ${size} fill="#fff"/>${parts.join("")}</svg>`;
}

/** Plain numbers while they are short. The default would write 0.2 as "200m". */
function logFormat(values: readonly (number | null)[]): string {
  return values.some((value) => value && (value < 1e-3 || value > 1e5)) ? ".0e" : "~g";
}

function linearTick(value: number): string {
  const number = Number(value.toPrecision(10));
  return (number !== 0 && Math.abs(number) < 1e-3 ? number.toExponential() : String(number)).replaceAll("-", "−");
}

/** Room for the axis's label and its longest tick. */
function leftMargin({ y, lines }: Chart): number {
  const values = lines.flatMap((line) => line.y).filter((value): value is number => Number.isFinite(value));
  const [low, high] = [
    values.reduce((a, b) => Math.min(a, b), Infinity),
    values.reduce((a, b) => Math.max(a, b), -Infinity),
  ];
  const step = 10 ** Math.floor(Math.log10((high - low) / 5));
  const ticks =
    step > 0
      ? [low, high].flatMap((end) => [0, 1].map((k) => (Math.floor(end / step) + k) * step))
      : values.slice(0, 1);
  const longest = y.log ? 6 : Math.max(4, ...ticks.map((tick) => linearTick(tick).length));
  return 34 + 8.5 * longest;
}

function draw(chart: Chart, document: Document): Element {
  const { x, y, lines } = chart;
  const left = leftMargin(chart);
  const legendWidth = LETTER * (5 + Math.max(0, ...lines.map(({ name }) => name.length)));
  const legendColumns = Math.max(1, Math.floor((WIDTH - left) / legendWidth));
  const legendRows = lines.length > 1 ? Math.ceil(lines.length / legendColumns) : 0;
  const marks = lines.flatMap((line, k) => {
    const colour = COLOURS[k % COLOURS.length];
    const { pattern, sign } = DASHES[Math.floor(k / COLOURS.length) % DASHES.length];
    const points = line.x.map((at, i) => {
      const [value, error] = [line.y[i] ?? NaN, line.errors?.[i] ?? NaN];
      // A band that reaches zero has no lower edge on a logarithmic axis.
      const low = y.log ? Math.max(value - error, value / 10) : value - error;
      return { x: at ?? NaN, y: value, low, high: value + error };
    });
    const place = {
      dx: (k % legendColumns) * legendWidth,
      dy: (Math.floor(k / legendColumns) - legendRows) * LEGEND_ROW,
    };
    return [
      line.errors && Plot.areaY(points, { x: "x", y1: "low", y2: "high", fill: colour, fillOpacity: 0.2 }),
      Plot.line(points, {
        x: "x",
        y: "y",
        stroke: colour,
        strokeWidth: points.length > 400 ? 0.8 : 1.6,
        strokeDasharray: pattern,
      }),
      points.length <= 30 ? Plot.dot(points, { x: "x", y: "y", fill: colour, r: 2.2 }) : undefined,
      legendRows > 0
        ? Plot.text([`${sign} ${line.name}`], { frameAnchor: "top-left", fill: colour, fontWeight: 600, ...place })
        : undefined,
    ];
  });
  const axis = ({ label, log }: Chart["x"], values: readonly (number | null)[]): Plot.ScaleOptions => ({
    label: label.replace(/\p{Cc}/gu, " "),
    type: log ? "log" : "linear",
    tickFormat: log ? logFormat(values) : linearTick,
    labelAnchor: "center",
    labelArrow: "none",
    grid: true,
    ticks: 6,
  });
  const svg = Plot.plot({
    document,
    width: WIDTH,
    height: HEIGHT + legendRows * LEGEND_ROW,
    marginLeft: left,
    marginBottom: 44,
    marginTop: 14 + legendRows * LEGEND_ROW,
    x: axis(
      x,
      lines.flatMap((line) => line.x),
    ),
    y: {
      ...axis(
        y,
        lines.flatMap((line) => line.y),
      ),
      nice: true,
    },
    marks: [...marks, Plot.frame({ strokeOpacity: 0.3 })],
  });
  svg.setAttribute("font-size", "13");
  return svg;
}
