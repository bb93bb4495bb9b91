import { Random } from "@rb/math";
import { expect, test } from "vitest";
import { folder } from "#testing";
import { call } from "./in-process.js";

const HEADER = "stage,step,time,potential,temperature";
const analyse = (text, ...args) => call("analyze", folder({ "a.csv": text })("a.csv"), ...args, "--units", "md");

test("a column is averaged over the cells that it has, wherever the gaps are and however the file ends", async () => {
  const random = new Random("logs");
  for (let trial = 0; trial < 12; trial++) {
    const count = trial === 0 ? 1500 : 30;
    const cellAt = (k) => (k === trial % 2 || random.uniform() < 0.2 ? ["", " "][k % 2] : 300 + random.normal());
    const rows = Array.from({ length: count }, (_, k) => [
      "a",
      k,
      k / 10,
      cellAt(k),
      k === count - 1 ? 900 : cellAt(k),
    ]);
    const end = ["", "\n", "\n,,,,\n"][trial % 3];
    const { quantities, notes } = await analyse([HEADER, ...rows].join("\n") + end, "averages", "--keep-all");
    for (const [c, name] of ["potential", "temperature"].entries()) {
      const values = rows.map((row) => row[3 + c]).filter((cell) => typeof cell === "number");
      expect(quantities[c].value, name).toBeCloseTo(values.reduce((a, b) => a + b) / values.length, 9);
      expect(notes.join()).toMatch(`${count - values.length} of ${name}`);
    }
  }
});

test("a range takes its rows wherever they stand, and spaces about a stage's name change nothing", async () => {
  const { quantities } = await analyse("stage,time,total\n a ,0,1\na,9,100\na,1,3\n", "averages", "--to", "5");
  expect(quantities[0].value).toBe(2);
});

test("a column that rb does not know gets no unit", async () => {
  const { quantities } = await analyse("time,potential,radius\n0,1,2\n1,2,3\n", "averages");
  expect(quantities.map(({ unit }) => unit)).toEqual(["kJ/mol", ""]);
});

test("a gap leaves the drift as it is, and stops a time correlation by name", async () => {
  const rows = Array.from({ length: 40 }, (_, k) => [k, k === 7 ? "" : 3 * k, k % 5, 100]);
  const { quantities } = await analyse(["time,conserved,potential,kinetic", ...rows].join("\n"), "drift");
  expect(quantities[0].value).toBeCloseTo(3, 12);
  const stress = [..."XYZ"].flatMap((a) => [..."XYZ"].map((b) => `pressure${a}${b}`));
  const log = [
    ["time", "volume", "temperature", ...stress],
    ...rows.map(([k, cell]) => [k, 1, 1, ...stress.map(() => cell)]),
  ];
  await expect(analyse(log.join("\n"), "viscosity")).rejects.toThrow("At time 7 the log has no pressureXX");
});

test.each([
  ["time,a,a\n0,1,2\n", [], /a.csv:1.*Two columns are named "a"/s],
  [`${HEADER}\na,0,0,1,1\n,1,1,2,2\na,2,2,3,3\n`, [], /a.csv:3.*Some rows name their stage/s],
  [`${HEADER}\na,0,0,1,1\n`, ["--interval", "2"], /--interval has no use/],
])("%j %j is refused", async (text, flags, reason) => {
  await expect(analyse(text, "averages", ...flags)).rejects.toThrow(reason);
});
