import { reproduce } from "@rb/studies";
import { expect, test } from "vitest";
import { agrees } from "../src/reproduce/paper.js";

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
