import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished, test } from "vitest";

export { testOnMachine } from "./compiler.js";
export { closest, CO2, extendedXyz, sitesOf } from "./structures.js";

const sharedDirectory = process.env.RB_SHARED;

/** A JSON file of `tools/reference`, such as `free-rotor` or `peers/01-tip4p-ewald`. */
export function reference(name: string): unknown {
  return JSON.parse(readFileSync(new URL(`../reference/${name}.json`, import.meta.url), "utf8"));
}

/** Path of a third-party input file, such as `gro/tip4p.gro`. Use it inside `testWithPublicFiles`. */
export function publicFile(name: string): string {
  return join(sharedDirectory ?? "", "public", name);
}

/** A test on third-party files, which are not ours to ship. It says so when it skips. */
export function testWithPublicFiles(name: string, body: () => void | Promise<void>): void {
  test(name, (context) => {
    if (sharedDirectory === undefined) {
      console.warn(`Skipped "${name}": set RB_SHARED to the folder that holds public/.`);
      context.skip();
    }
    return body();
  });
}

/** A folder with these files (objects as JSON) that goes when the test ends. The result gives paths in it. */
export function folder(files: Readonly<Record<string, string | object>> = {}): (...parts: string[]) => string {
  const directory = mkdtempSync(join(tmpdir(), "rb-"));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    writeFileSync(join(directory, name), typeof content === "string" ? content : JSON.stringify(content, null, 1));
  }
  return (...parts) => join(directory, ...parts);
}

/** The bytes of every plain file within a folder, as text by their paths. */
export function contentsOf(directory: string): Record<string, string> {
  const entries = readdirSync(directory, { withFileTypes: true }).flatMap((entry) => {
    const path = join(directory, entry.name);
    if (entry.isFile()) return [[entry.name, readFileSync(path, "latin1")] as const];
    const inner = entry.isDirectory() ? Object.entries(contentsOf(path)) : [];
    return inner.map(([name, bytes]) => [`${entry.name}/${name}`, bytes] as const);
  });
  return Object.fromEntries(entries);
}

/** Largest absolute difference between two equally long lists of numbers, nested or flat. NaN if either has one. */
export function maxDifference(a: Numbers, b: Numbers): number {
  const [left, right] = [flatten(a), flatten(b)];
  if (left.length !== right.length) throw new Error(`Lengths differ: ${left.length} and ${right.length}`);
  return left.reduce((largest, value, i) => Math.max(largest, Math.abs(value - right[i])), 0);
}

/** RMS of `actual - expected` over RMS of `expected`. */
export function relativeRms(actual: Numbers, expected: Numbers): number {
  const [found, wanted] = [flatten(actual), flatten(expected)];
  if (found.length !== wanted.length) throw new Error(`Lengths differ: ${found.length} and ${wanted.length}`);
  const squaredError = wanted.reduce((sum, value, i) => sum + (found[i] - value) ** 2, 0);
  return Math.sqrt(squaredError / wanted.reduce((sum, value) => sum + value ** 2, 0));
}

type Numbers = number | ArrayLike<Numbers>;

function flatten(numbers: Numbers): number[] {
  return typeof numbers === "number" ? [numbers] : Array.from(numbers).flatMap(flatten);
}
