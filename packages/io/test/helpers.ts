import { InputError, type Frame, type Problem } from "@rb/core";
import { expect } from "vitest";
import { maxDifference } from "#testing";
import { bytesSource, createFrameWriter, memorySink, openFrames, type FileOptions, type Source } from "../src/index.js";

export async function readSource(source: Source, options: FileOptions = {}) {
  const warnings: Problem[] = [];
  const opened = await openFrames(source, { ...options, warn: (problem) => warnings.push(problem) });
  const frames: Frame[] = [];
  for await (const frame of opened) frames.push(frame);
  return { format: opened.format, frames, frame: frames[0], warnings, reasons: warnings.map((each) => each.reason) };
}

export function read(name: string, data: Uint8Array | string, options?: FileOptions) {
  return readSource(bytesSource(name, data), options);
}

export function write(name: string, frames: readonly Frame[], options?: FileOptions) {
  const sink = memorySink();
  const writer = createFrameWriter(name, sink, options);
  for (const frame of frames) writer.write(frame);
  return sink.bytes();
}

export function writeText(name: string, frames: readonly Frame[]) {
  return new TextDecoder().decode(write(name, frames));
}

export async function refusal(name: string, data: Uint8Array | string): Promise<Problem> {
  const error = await read(name, data).catch((thrown: unknown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  return (error as InputError).problem;
}

export function expectClose(actual, expected, tolerance = 1e-12) {
  expect(maxDifference(actual, expected)).toBeLessThanOrEqual(tolerance);
}
