import { createMoleculeType } from "@rb/core";
import { bytesSource, readTopology } from "@rb/io";
import { expect, test } from "vitest";
import { checkSize, watchedTopology } from "../src/size.js";

const GIB = 2 ** 30;
const argon = createMoleculeType({ name: "argon", sites: [{ name: "Ar", mass: 40, sigma: 0.34, epsilon: 1 }] });

test("each limit is named with its cure, and the size that is offered is accepted", () => {
  const check = (count, limits) => () =>
    checkSize([{ type: argon, count }], "placed", undefined, { machine: Infinity, heap: Infinity, ...limits });
  expect(check(1e6, { machine: 2 * GIB, heap: GIB })).not.toThrow();
  expect(check(1e6, { heap: GIB / 4 })).toThrow(/0.25 GiB .* heap.*--max-old-space-size=1024/);
  expect(check(1e6, { machine: GIB })).toThrow(/job has 1 GiB of memory. Use at most about 700000 sites/);
  expect(check(700_000, { machine: GIB })).not.toThrow();
  expect(check(1e7, {})).toThrow(/limited to 4 GiB/);
});

test("a topology that is too long for the heap is refused by name, before it is parsed", async () => {
  const open = watchedTopology((path) => bytesSource(path, "not a topology\n".repeat(1e5)), { heap: GIB / 10 });
  await expect(readTopology("long.top", { open })).rejects.toThrow(/^long.top: This topology needs more .* heap/);
});
