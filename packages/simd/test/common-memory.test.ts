import fc from "fast-check";
import { expect, test } from "vitest";
import { CommonMemory } from "../src/runtime/common-memory.js";

const CAPACITY = 4 * 65_536 - 512;

test("blocks of a common memory come zeroed, never overlap, and merge again when given back", () => {
  const steps = fc.array(fc.record({ bytes: fc.nat(100).map((n) => 64 * n), giveBack: fc.option(fc.nat()) }), {
    maxLength: 30,
  });
  fc.assert(
    fc.property(steps, (list) => {
      const common = new CommonMemory(4);
      const bytesOf = ({ start, end }) => new Uint8Array(common.memory.buffer, start, end - start);
      const lent = [];
      for (const [index, { bytes, giveBack }] of list.entries()) {
        const block = { ...common.lend(bytes), mark: index + 1 };
        expect(bytesOf(block).some(Boolean)).toBe(false);
        bytesOf(block).fill(block.mark);
        lent.push(block);
        if (giveBack !== null) common.takeBack(lent.splice(giveBack % lent.length, 1));
      }
      for (const block of lent) expect(bytesOf(block).every((byte) => byte === block.mark)).toBe(true);
      common.takeBack(lent);
      expect(common.lend(CAPACITY)).toEqual({ start: 512, end: CAPACITY + 512 });
      expect(() => common.lend(64)).toThrow(/ulimit -v.*Raise the limit/);
    }),
    { seed: 1, numRuns: 30 },
  );
});
