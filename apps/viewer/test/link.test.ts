import fc from "fast-check";
import { expect, test } from "vitest";
import { readLink, writeLink } from "../src/page/link.js";

test("a link gives back any run file and choices", async () => {
  const number = fc.double({ min: 1e-9, max: 1e9, noNaN: true });
  const choices = fc.record({ method: fc.string(), timestep: number, thermostat: fc.string(), temperature: number });
  const links = fc.record({ run: fc.string({ unit: "grapheme" }), choices: fc.array(choices, { maxLength: 2 }) });
  await fc.assert(
    fc.asyncProperty(links, async (link) => {
      expect(await readLink(await writeLink(link))).toMatchObject(link);
    }),
    { numRuns: 30, seed: 1 },
  );
});

test("a link of version 1 keeps its meaning", async () => {
  expect(await readLink("#v=1&scene=liquid-water&timestep=0.004&b.method=gear&embed=play,plots&paused=1")).toEqual({
    scene: "liquid-water",
    choices: [{ timestep: 0.004 }, { method: "gear" }],
    embed: ["play", "plots"],
    paused: true,
  });
  expect((await readLink("#v=1&paused=0")).paused).toBe(false);
  expect((await readLink("#v=1&run=eJwrTk1NsVIwBwAKOAIz")).run).toBe("seed: 7");
});

test("a link that is newer, cut short, or huge within is refused", async () => {
  await expect(readLink("#v=2")).rejects.toThrow("version 2");
  await expect(readLink("#timestep=fast")).rejects.toThrow('"fast"');
  await expect(readLink("#embed=everything")).rejects.toThrow("Choose among");
  await expect(readLink((await writeLink({ run: "seed: 7", choices: [] })).slice(0, -6))).rejects.toThrow("damaged");
  await expect(readLink(await writeLink({ run: " ".repeat(2 << 20), choices: [] }))).rejects.toThrow("1 MiB");
});
