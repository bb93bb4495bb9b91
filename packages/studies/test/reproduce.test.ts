import { listMethods } from "@rb/simulation";
import { reproduce } from "@rb/studies";
import { expect, test } from "vitest";
import { agrees } from "../src/reproduce/paper.js";
import { findPaper, papers } from "../src/reproduce/papers.js";

test.each([
  [{ paper: 10, ours: 10.4, error: 0.1, criterion: { within: 0.15 } }, true],
  [{ paper: 10, ours: 10.5, error: 0.1, criterion: { within: 0.15 } }, false],
  [{ paper: -2, ours: -3.9, criterion: { factor: 2 } }, true],
  [{ paper: -2, ours: 2, criterion: { factor: 2 } }, false],
  [{ paper: 1, ours: 1.1, criterion: "atMost" }, false],
  [{ paper: 1, ours: 1.1, criterion: "atLeast" }, true],
  [{ paper: 1, ours: null, criterion: "atMost" }, false],
])("the verdict on %j is %s", (finding, verdict) => {
  expect(agrees(finding)).toBe(verdict);
});

test("a paper is reproduced with its one misprinted figure reported, and is not run twice", async () => {
  const store = new Map();
  const first = await reproduce({ papers: ["zanna-2003"], store });
  const { findings } = first.papers[0].experiments[0];
  expect(findings.filter((finding) => !finding.agrees).map(({ name }) => name)).toEqual(["DMV6, error at h = 0.0625"]);
  const workers = { run: () => Promise.reject(new Error("It ran again.")) };
  expect(await reproduce({ papers: ["zanna-2003"], store, workers })).toEqual(first);
  await expect(reproduce({ papers: ["nobody-1900"] })).rejects.toThrow(/no paper.*zanna-2003/);
});

test("every paper lists only methods that exist", () => {
  const known = new Set(listMethods().map(({ name }) => name));
  for (const { name, methods } of papers)
    expect(
      methods.filter((method) => !known.has(method)),
      name,
    ).toEqual([]);
});

test("a paper by two authors is found by either name, and runs once", async () => {
  const { papers: found } = await reproduce({ papers: ["Hairer-Vilmart-2006", "hairer-2006"] });
  expect(found.map(({ name }) => name)).toEqual(["hairer-2006"]);
  const verdicts = found[0].experiments.flatMap(({ findings }) => findings.map((finding) => finding.agrees));
  expect(verdicts).toEqual(Array(36).fill(true));
});

test.each([
  ["xu-2019", "Table 4", ["EMS, γ = γh: Δx", "EMS, γ = 100 γm: Δx"]],
  ["xu-2019", "Table 5", []],
  ["celledoni-2008", "satellite", []],
])("%s, %s, disagrees only where its evidence says", async (paper, title, expected) => {
  const { findings } = await findPaper(paper)
    .experiments.find((each) => each.title.includes(title))
    .run("quick");
  const disagreeing = findings.filter((finding) => !agrees(finding));
  expect(findings.length).toBeGreaterThan(2);
  expect(disagreeing.map(({ name }) => name)).toEqual(expected);
  for (const { ifDisagrees } of disagreeing) expect(ifDisagrees).toBeTruthy();
});
