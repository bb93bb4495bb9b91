import { plotSvg } from "@rb/plot";
import { expect, test } from "vitest";

test("names stay text in a plot", () => {
  const name = '<script>&"';
  const line = { name, x: [0, 1], y: [0, 1] };
  const svg = plotSvg({ x: { label: name }, y: { label: name }, lines: [line, line] });
  expect(svg).not.toContain("<script");
  expect(svg).toContain("&lt;script&gt;&amp;");
});

test("long names get a row of the legend each, and the chart below makes room", () => {
  const axis = { label: "axis" };
  const chart = (name) => ({ x: axis, y: axis, lines: [1, 2, 3].map(() => ({ name, x: [0, 1], y: [0, 1] })) });
  const rowsOf = (svg) =>
    new Set([...svg.matchAll(/translate\([^,]+,([^)]+)\)"[^>]*aria-label="text"/g)].map(([, y]) => y)).size;
  const long = chart("vv-middle with a Nosé–Hoover chain");
  expect([chart("a"), long].map((each) => rowsOf(plotSvg(each)))).toEqual([1, 3]);
  const height = /height="(\d+)"/.exec(plotSvg(long))[1];
  expect(plotSvg(long, chart("a"))).toContain(` y="${height}"`);
});
