import { Team } from "@rb/simd";
import { expect, inject, test } from "vitest";
import { takeReports } from "../sanitizer.js";

test.each([
  ["WRITE", 1, 13],
  ["WRITE", 4, 10],
  ["READ", 8, 6],
  ["READ", 2, -1],
])("the sanitizer catches a %s of %d numbers from index %d of 13", (kind, lanes, index) => {
  const team = new Team();
  const [before, array] = [16, 13, 16].map((length) => team.allocate(Float32Array, length));
  const kernel = team.kernel({ parameters: ["i32"] }, (code, first) => {
    const [inside, planted] = [code.array(before), code.array(array).at(first)];
    if (kind === "READ") inside.store(planted.load(lanes));
    else planted.store(inside.load(lanes));
  });
  team.share(kernel, 1, index - Math.sign(index));
  expect(takeReports(inject("variant"))).toBe("");
  team.share(kernel, 1, index);
  expect(takeReports(inject("variant"))).toContain(`${kind} of size ${4 * lanes}`);
});
