import { teamDefaults, wasmTarget } from "@rb/simd";
import { afterEach, expect, inject } from "vitest";
import { emulatedTarget } from "./emulator.js";
import { poisonGaps, takeReports } from "./sanitizer.js";
import { targetOf } from "./variant.js";

const variant = inject("variant");
const { compiler, lanes, mode } = variant;

// This runs before each test file, and the files of a variant share their modules.
if (teamDefaults.target === wasmTarget) {
  if (mode === "sanitized") poisonGaps(variant);
  teamDefaults.target = mode === "emulated" ? emulatedTarget(variant) : targetOf(compiler, lanes);
}
if (mode === "sanitized") afterEach(() => expect(takeReports(variant), "the sanitizer's report").toBe(""));
