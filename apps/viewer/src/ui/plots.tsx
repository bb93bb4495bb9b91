import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import uPlot from "uplot";
import { chartsOf, type Chart } from "../page/charts.js";
import type { Viewer } from "../page/viewer.js";
import { figure, withUnit } from "./format.js";

const REFRESH_MILLISECONDS = 150;

export function Plots({ viewer }: { viewer: Viewer }): JSX.Element | null {
  const [charts, setCharts] = useState<readonly Chart[]>([]);
  useEffect(() => {
    let drawn: readonly unknown[] = [];
    const timer = setInterval(() => {
      const [histories, status] = [viewer.histories.peek(), viewer.status.peek()];
      const now = [histories, status.run, JSON.stringify(status.playback?.order?.rows.at(-1))];
      if (now.every((part, k) => part === drawn[k])) return;
      drawn = now;
      setCharts(chartsOf(histories, viewer.contents.peek(), status));
    }, REFRESH_MILLISECONDS);
    return () => clearInterval(timer);
  }, [viewer]);
  if (charts.length === 0 && viewer.subject.value?.frames) return null;
  return (
    <section class="plots" aria-label="Plots">
      {charts.map((chart) => (
        <Plot key={[chart.title, chart.across, ...chart.lines.map(({ name }) => name)].join()} chart={chart} />
      ))}
    </section>
  );
}

function Plot({ chart }: { chart: Chart }): JSX.Element {
  const holder = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>(null);
  useEffect(() => {
    const element = holder.current as HTMLDivElement;
    const made = (plot.current = new uPlot(optionsOf(chart, element), dataOf(chart), element));
    const resize = new ResizeObserver(() => made.setSize({ width: element.clientWidth, height: element.clientHeight }));
    resize.observe(element);
    const scheme = matchMedia("(prefers-color-scheme: dark)");
    const recolour = (): void => made.redraw();
    scheme.addEventListener("change", recolour);
    void document.fonts.ready.then(() => made.root.isConnected && recolour());
    return () => {
      scheme.removeEventListener("change", recolour);
      resize.disconnect();
      made.destroy();
    };
  }, []);
  useEffect(() => plot.current?.setData(dataOf(chart)), [chart]);
  const { digits = chart.lines.length > 1 && !chart.logarithmic ? 4 : 3 } = chart;
  return (
    <figure class={chart.isOfAxes ? "plot of-axes" : "plot"}>
      <figcaption>
        <h2>
          {chart.title} <span>{chart.unit}</span>
        </h2>
        <ul>
          {chart.lines.map(({ name, y }, index) => (
            <li key={name} class={`line-${index}`}>
              {name} {chart.isSeries && <b>{figure(y.at(-1) ?? 0, digits)}</b>}
            </li>
          ))}
        </ul>
      </figcaption>
      <div
        ref={holder}
        class="graph"
        role="img"
        aria-label={`${withUnit(chart.title, chart.unit)} against ${chart.across}`}
      />
    </figure>
  );
}

/** Side by side the two lines may have different times. */
function dataOf({ lines, logarithmic }: Chart): uPlot.AlignedData {
  const scaled = (value: number | null): number | null => (logarithmic && value !== null ? Math.log10(value) : value);
  return uPlot.join(lines.map(({ x, y }) => [x.map(Number), y.map(scaled)]));
}

function optionsOf({ lines, across, logarithmic, range }: Chart, element: HTMLElement): uPlot.Options {
  const style = getComputedStyle(element);
  const colour = (name: string) => (): string => style.getPropertyValue(name);
  const font = `11px ${style.fontFamily}`;
  const axis: uPlot.Axis = {
    font,
    stroke: colour("--muted"),
    grid: { stroke: colour("--line"), width: 1 },
    ticks: { show: false },
    gap: 4,
    values: (_, ticks: (number | null)[]) => ticks.map((tick) => (tick === null ? "" : figure(tick, 8))),
  };
  // uPlot's own range gives up on numbers as small as round-off.
  const padded: uPlot.Range.Function = (_, low, high) => {
    const margin = logarithmic ? 0.5 : Math.max(0.08 * (high - low), 1e-4 * Math.abs(high)) || 1;
    return [low - margin, high + margin];
  };
  return {
    width: element.clientWidth,
    height: element.clientHeight,
    padding: [6, 14, 0, 0],
    legend: { show: false },
    cursor: { show: false },
    scales: { x: { time: false }, y: { range: range ? [...range] : padded } },
    axes: [
      { ...axis, size: 18, space: 38, label: across, labelFont: font, labelSize: 16, labelGap: 0 },
      {
        ...axis,
        size: 50,
        space: 20,
        ...(logarithmic && { incrs: [1, 2, 3, 5, 10], values: (_, ticks) => ticks.map((tick) => figure(10 ** tick)) }),
      },
    ],
    series: [
      {},
      ...lines.map((_, index) => ({
        stroke: colour(`--line-${index}`),
        width: 1.5,
        // Snapped to pixels, a gentle slope would be a staircase.
        pxAlign: 0,
        spanGaps: true,
        points: { show: false },
      })),
    ],
  };
}
