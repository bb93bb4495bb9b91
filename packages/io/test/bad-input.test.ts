import { gzipSync } from "node:zlib";
import { InputError } from "@rb/core";
import { Random } from "@rb/math";
import { describe, expect, test } from "vitest";
import { bytesSource, openFrames } from "../src/index.js";
import { expectClose, read, refusal, write, writeText } from "./helpers.js";
import { bondedWaters, ellipsoids, TEXT, TRAJECTORIES, trajectory, waters } from "./samples.js";

const sample = (extension) => (extension === "data" ? [bondedWaters()] : trajectory(2, 2));
const numbers = (frames) => frames.map(({ positions, velocities = [], box }) => [positions, velocities, box.vectors]);

const AS_SAVED = {
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  CR: (text) => text.replaceAll("\n", "\r"),
  "byte-order mark": (text) => `\ufeff${text}`,
  "UTF-16": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  tabs: (text) => text.replace(/ +/g, "\t"),
  indented: (text) => text.replace(/^/gm, "  "),
  "trailing blanks": (text) => text.replaceAll("\n", "  \n"),
  "blank lines": (text) => `\n${text.replace(/(.{30}\n)/g, "$1\n")}\n\n`,
  "no last newline": (text) => text.trimEnd(),
  "upper case": (text) => text.toUpperCase(),
  "lower case": (text) => text.toLowerCase(),
  gzip: (text) => gzipSync(text),
};

describe.each(TEXT)("%s", (extension) => {
  const text = writeText(`a.${extension}`, sample(extension));

  test.each(Object.keys(AS_SAVED))("reads the same with %s", async (kind) => {
    const [clean, saved] = [await read("a", text), await read("a", AS_SAVED[kind](text))];
    expectClose(numbers(saved.frames), numbers(clean.frames), 0);
    expect(saved.frame.labels.residueIndex).toEqual(clean.frame.labels.residueIndex);
    expect(saved.reasons).toEqual(clean.reasons);
  });

  test("names the file and line of a bad number", async () => {
    const { lines } = (await read("a", text)).frame;
    for (const fault of [(line) => line.replace(/\.\d(\d\d)/, ".x$1"), (line) => line.replace(/\.(\d{3})/, ",$1")]) {
      const damaged = text.split("\n").map((line, i) => (i + 1 === lines[2] ? fault(line) : line));
      expect((await refusal(`a.${extension}`, damaged.join("\n"))).location).toEqual({
        file: `a.${extension}`,
        line: lines[2],
      });
    }
  });
});

test("Fortran's exponents are read, and JavaScript's own numbers are not", async () => {
  expectClose((await read("a.xyz", "1\n\nAr 1.5D+01 -2.0d-1 1.0-101\n")).frame.positions, [1.5, -0.02, 1e-102], 1e-15);
  for (const number of ["0x10", "Infinity", "NaN", "1e999", "1_0"]) await refusal("a.xyz", `1\n\nAr 0 0 ${number}\n`);
});

test("a line end that straddles two pieces of the file is one line end", async () => {
  const text = `1\r\n${"x".repeat(65536 - 4)}\r\nAr 0 0 0\r\n`;
  expect((await read("a.xyz", text)).frame.lines[0]).toBe(3);
});

test.each([...TRAJECTORIES, "gro.gz"])(
  "%s, cut anywhere, gives whole frames and a warning, or an error",
  async (extension) => {
    const name = `a.${extension}`;
    const frames = trajectory(2, extension === "xtc" ? 4 : 1).map((frame) => ({ ...frame, labels: undefined }));
    const [bytes, firstSize] = [write(name, frames), write(name, frames.slice(0, 1)).length];
    const whole = await read(name, bytes);
    for (let size = bytes.length - 1; size >= 0; size -= size > firstSize - 40 ? 1 : 23) {
      const result = await read(name, bytes.subarray(0, size)).catch((error) => error);
      if (result instanceof Error) {
        expect(result, `at ${size}`).toBeInstanceOf(InputError);
        expect(size, result.message).toBeLessThan(firstSize);
        continue;
      }
      if (result.reasons.some((reason) => reason.includes("may be incomplete"))) continue;
      expectClose(numbers(result.frames), numbers(whole.frames.slice(0, result.frames.length)), 0);
      if (result.frames.length === 1 && size > firstSize)
        expect(result.reasons.join(), `at ${size}`).toMatch(/incomplete/);
    }
  },
);

test("a count that the file cannot back is refused without being allocated", async () => {
  const huge = "999999999999";
  await refusal("a.gro", writeText("a.gro", [waters()]).replace(/^ +12$/m, huge));
  await refusal("a.xyz", writeText("a.xyz", [waters()]).replace(/^12/, huge));
  await refusal("a.dump", writeText("a.dump", [waters()]).replace(/^12$/m, huge));
  await refusal("a.data", writeText("a.data", [waters()]).replace("12 atoms", `${huge} atoms`));
  for (const [extension, offsets, method] of [
    ["xtc", [4, 52], "writeInt32BE"],
    ["dcd", [268], "writeInt32LE"],
  ]) {
    const bytes = Buffer.from(write(`a.${extension}`, [waters()]));
    for (const at of offsets) bytes[method](2 ** 31 - 1, at);
    await refusal("a", bytes);
  }
});

test.each(["gro", "xyz", "dump"])(
  "a count in %s that is too low is refused before the first frame",
  async (extension) => {
    const text = writeText(`a.${extension}`, [waters()]).replace(/^ *12$/m, "9");
    const frames = await openFrames(bytesSource(`a.${extension}`, text));
    await expect(frames[Symbol.asyncIterator]().next()).rejects.toThrow(InputError);
  },
);

test("an empty file, an unknown one and a wrong checksum are refused", async () => {
  expect((await refusal("a.gro", "")).reason).toMatch(/empty/);
  expect((await refusal("a.txt", "Dear Sir,\n")).cure).toMatch(/gro.*xtc/);
  const bytes = gzipSync(writeText("a.gro", [waters()]));
  bytes[bytes.length - 6] ^= 1;
  expect((await refusal("a.gro.gz", bytes)).reason).toMatch(/cannot be decompressed/);
});

const TOKENS = ["", " ", "\n", "-", ".", "0", "-1", "1e308", "4294967296", "999999999999", "nan", '"', "#", ":", "="];
const WORDS = [0, 1, -1, 2 ** 31 - 1, -(2 ** 31), 2 ** 24, 255, 0x7fc00000];

function mutate(original, random, isText) {
  const below = (limit) => Math.floor(limit * random.uniform());
  const bytes = Buffer.from(original);
  // Headers hold the counts, so they get most of the blows.
  const at = below(below(2) ? bytes.length - 4 : Math.min(bytes.length - 4, 1200));
  const splice = (length, insert) =>
    Buffer.concat([bytes.subarray(0, at), Buffer.from(insert), bytes.subarray(at + length)]);
  const kind = below(4);
  if (kind === 0) bytes[at] ^= 1 << below(8);
  else if (kind === 1) return splice(below(20), bytes.subarray(below(bytes.length)).subarray(0, below(40)));
  else if (isText) return splice(below(6), TOKENS[below(TOKENS.length)]);
  else bytes[kind === 2 ? "writeInt32BE" : "writeInt32LE"](WORDS[below(WORDS.length)], at & ~3);
  return bytes;
}

test.each([...TRAJECTORIES, "data", "xyz.gz"])(
  "mutations of %s give an InputError or a sound frame",
  async (extension) => {
    const name = `a.${extension}`;
    const random = new Random("mutations", extension);
    const originals = [
      write(name, extension === "xtc" ? trajectory(2) : sample(extension)),
      write(name, [ellipsoids()]),
    ];
    for (let run = 0; run < Number(process.env.RB_MUTATIONS ?? 250); run++) {
      let bytes = originals[run % 2];
      for (let n = 0; n <= run % 3 && bytes.length > 8; n++) bytes = mutate(bytes, random, TEXT.includes(extension));
      const result = await read(name, bytes).catch((error) => error);
      if (result instanceof Error) expect(result, `run ${run}: ${result.stack}`).toBeInstanceOf(InputError);
      for (const { positions, velocities = positions, labels } of result.frames ?? []) {
        const sound = positions.every(Number.isFinite) && velocities.length === positions.length;
        expect(sound && (!labels || 3 * labels.names.length === positions.length), `run ${run}`).toBe(true);
        expect(positions.length).toBeLessThan(12 * bytes.length);
      }
    }
  },
);
