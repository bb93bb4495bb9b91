import fs from "node:fs";
import { expect, test, vi } from "vitest";
import { folder, testOnMachine } from "#testing";
import { NativeError, nativeTarget, Team } from "../src/index.js";
import { findCache, readEntry, trimCache, writeEntry } from "../src/native/cache.js";

/** The loader and the trial kernel. */
const FIXED = 2;

function scaler(factor: number, threads = 1) {
  const team = new Team({ target: nativeTarget(), threads });
  const kernel = team.kernel({ parameters: ["f64[]"] }, (_, at) => at.store(at.load().mul(factor)));
  return { team, kernel, cell: team.store(Float64Array, [1]) };
}

function scale(factor: number): number {
  const { team, kernel, cell } = scaler(factor);
  team.share(kernel, 1, cell);
  return cell[0];
}

testOnMachine("a kernel is compiled once for a compiler and processor, and again if damaged", (machine) => {
  const { at, compiled, restart, tamper } = machine;
  expect(nativeTarget().vectorBytes).toBe(4 * machine.lanes);
  expect([scale(3), compiled()]).toEqual([3, FIXED + 1]);
  const entries = fs.readdirSync(at("cache", "rb-kernels")).map((name) => at("cache", "rb-kernels", name));
  const modes = [at("cache", "rb-kernels"), ...entries].map((path) => fs.statSync(path).mode & 0o777);
  expect(modes).toEqual([0o700, 0o600, 0o600, 0o600]);

  restart();
  expect([scale(3), compiled()]).toEqual([3, FIXED + 1]);

  // Loading any of these would end the process.
  for (const path of entries) fs.truncateSync(path, 700);
  restart();
  expect([scale(3), compiled()]).toEqual([3, 2 * (FIXED + 1)]);
  expect(entries.every((path) => fs.statSync(path).size > 700)).toBe(true);

  // Another node of the cluster, with AVX-512. Asked for eight lanes, it takes the instructions that all nodes have.
  tamper('set -- -D__AVX512F__ -D__AVX512VL__ -D__AVX512DQ__ -D__AVX512BW__ -D__ANOTHER_FEATURE__ "$@"');
  restart();
  expect(nativeTarget(undefined, 8).title).toMatch(process.arch === "x64" ? /^AVX2 by/ : /^NEON by/);
  expect(compiled()).toBe(2 * (FIXED + 1) + FIXED);
});

testOnMachine("kernels that wait are compiled together, and each stays itself", ({ compiled }) => {
  const all = Array.from({ length: 30 }, (_, k) => scaler(k + 2));
  for (const { team, kernel, cell } of all.toReversed()) team.share(kernel, 1, cell);
  expect(all.map(({ cell }) => cell[0])).toEqual(all.map((_, k) => k + 2));
  expect(compiled()).toBeLessThan(FIXED + 30);
});

testOnMachine("a worker that is hired late needs no file, and the cache may vanish in mid-run", async ({ at }) => {
  const { team, kernel, cell } = scaler(5, 2);
  team.share(kernel, 1, cell);
  for (const part of ["cache", "tmp"]) fs.rmSync(at(part), { recursive: true });
  team.post(1, kernel, 0, 1, cell);
  team.start();
  await vi.waitUntil(() => cell[0] === 25, { timeout: 20_000, interval: 5 });
  team.release();
  fs.mkdirSync(at("tmp"));
  expect(scale(7)).toBe(7);
});

testOnMachine("a compiler that fails in mid-run is quoted, and the team can go on once it is mended", ({ tamper }) => {
  nativeTarget();
  tamper('echo "cc: fatal error: out of cheese" >&2; exit 1');
  const { team, kernel, cell } = scaler(2);
  expect(() => team.share(kernel, 1, cell)).toThrow(/failed \(cc: fatal error: out of cheese\)/);
  tamper("");
  team.share(kernel, 1, cell);
  expect(cell[0]).toBe(2);
});

testOnMachine("a compiler is refused by what is wrong with it, and its name reaches no shell", ({ at, tamper }) => {
  expect(() => nativeTarget(`${at("cc")} -ffast-math`)).toThrow("does not keep to IEEE arithmetic");
  expect(() => nativeTarget(`${at("cc")} -D__NVCOMPILER`)).toThrow("neither GCC nor Clang");
  expect(() => nativeTarget(`${at("cc")} -U__AVX2__ -U__AVX512F__ -U__aarch64__`)).toThrow("neither AVX2 nor NEON");
  expect(() => nativeTarget(`${at("cc")} ; touch ${at("touched")}`)).toThrow(NativeError);
  expect(fs.existsSync(at("touched"))).toBe(false);
  tamper(`for a; do case $a in *.c) sed 's/+1024)/+1028)/' "$a" > "$a.new"; mv "$a.new" "$a";; esac; done`);
  expect(() => nativeTarget()).toThrow("gives wrong numbers");
});

testOnMachine("the cache is never a folder that others can enter or have put there", ({ at }) => {
  const spare = at("tmp", `rb-kernels-${process.geteuid()}`);
  expect(findCache()).toBe(at("cache", "rb-kernels"));
  fs.chmodSync(at("cache", "rb-kernels"), 0o770);
  expect(findCache()).toBe(spare);
  fs.rmSync(at("cache"), { recursive: true });
  fs.writeFileSync(at("cache"), "in the way");
  expect(findCache()).toBe(spare);
  fs.renameSync(spare, at("elsewhere"));
  fs.symlinkSync(at("elsewhere"), spare);
  expect(findCache()).toBeUndefined();
  expect(scale(4)).toBe(4);
  expect(fs.readdirSync(at("elsewhere"))).toEqual([]);
  expect(fs.readdirSync(at("tmp"))).toHaveLength(1);
});

const KEYS = ["a", "b", "c", "d"].map((digit) => digit.repeat(64));
const onUnix = test.skipIf(process.platform === "win32");

onUnix.each([
  ["empty", (path) => fs.truncateSync(path)],
  ["a bit off", (path) => fs.writeFileSync(path, fs.readFileSync(path).fill(3, 1, 2))],
  ["another key's", (path) => fs.copyFileSync(path.replace(KEYS[0], KEYS[1]), path)],
  ["open to others", (path) => fs.chmodSync(path, 0o620)],
  ["another user's", () => vi.spyOn(process, "geteuid").mockReturnValue(54_321)],
])("an entry that is %s is dropped", (_, damage) => {
  const at = folder();
  for (const key of KEYS) writeEntry(at(), key, Uint8Array.of(1, 2, 3));
  expect([...readEntry(at(), KEYS[0])]).toEqual([1, 2, 3]);
  damage(at(KEYS[0]));
  expect(readEntry(at(), KEYS[0])).toBeUndefined();
  expect(fs.existsSync(at(KEYS[0]))).toBe(false);
});

onUnix("a full cache loses what was used longest ago, and old drafts, but no other file", () => {
  const at = folder({ "rb-old": "", "rb-new": "", notes: "" });
  const age = (name, days) => fs.utimesSync(at(name), 0, Date.now() / 1000 - 86_400 * days);
  KEYS.forEach((key, k) => {
    writeEntry(at(), key, new Uint8Array(1000));
    age(key, 10 - k);
  });
  for (const name of ["rb-old", "notes"]) age(name, 20);
  readEntry(at(), KEYS[0]);
  trimCache(at(), 2500);
  expect(fs.readdirSync(at()).sort()).toEqual([KEYS[0], KEYS[3], "notes", "rb-new"]);
});
