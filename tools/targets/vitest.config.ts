import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { defineConfig, type TestProjectInlineConfiguration } from "vitest/config";
import shared from "../../vitest.config.js";
import type { Variant } from "./variant.js";

const { RB_COMPILERS = "gcc clang", RB_ALL_TESTS } = process.env;
const root = join(import.meta.dirname, "..", "..");
const folder = mkdtempSync(join(tmpdir(), "rb-targets-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));

// Compiling takes nearly all the time, so these are the files that try the most for the fewest kernels.
const EVERYWHERE = ["packages/simd/test/targets.test.ts", "tools/targets/test/run.slow.ts"];
const PLAIN = [...EVERYWHERE, "packages/forcefields/test/peers.test.ts"];
const SANITIZED = ["tools/targets/test/*.slow.ts", "packages/*/test/blow-ups.test.ts"];
/** Most of these choose their own widths, so one variant serves. */
const KERNELS = [
  "packages/simd/test/items.test.ts",
  "packages/forcefields/test/{ewald-kernels,exclusions,listed}.test.ts",
  "packages/constraints/test/kernels.test.ts",
  "packages/simulation/test/step-kernels.test.ts",
];

const SANITIZER = [
  "gcc -fsanitize=address -fsanitize-recover=address",
  // Calls compile several times as fast as checks in line, and a kernel has no arrays of its own.
  "--param=asan-instrumentation-with-call-threshold=0 --param=asan-stack=0 --param=asan-globals=0",
].join(" ");
const SANITIZER_ENVIRONMENT = {
  LD_PRELOAD: execFileSync("gcc", ["-print-file-name=libasan.so"], { encoding: "utf8" }).trim(),
  ASAN_OPTIONS: `detect_leaks=0:halt_on_error=0:handle_segv=0:malloc_context_size=0:log_path=${folder}/reports`,
};

function project(name: string, files: string[], variant: Omit<Variant, "folder">): TestProjectInlineConfiguration {
  const { restoreMocks, testTimeout, hookTimeout, env } = shared.test ?? {};
  return {
    root,
    resolve: shared.resolve,
    test: {
      name,
      include: RB_ALL_TESTS ? [...files, "packages/*/test/**/*.test.ts"] : files,
      setupFiles: ["tools/testing/setup.ts", "tools/targets/setup.ts"],
      provide: { variant: { ...variant, folder } },
      env: { ...env, ...(variant.mode === "sanitized" && SANITIZER_ENVIRONMENT) },
      isolate: false,
      experimental: { fsModuleCache: true },
      restoreMocks,
      testTimeout,
      hookTimeout,
    },
  };
}

/** The tests of the kernels, on each native target. */
export default defineConfig({
  root,
  test: {
    maxWorkers: "100%",
    projects: [
      ...[16, 8, 4].flatMap((lanes) => [
        project(`asan-${lanes}`, lanes === 16 ? [...SANITIZED, ...KERNELS] : SANITIZED, {
          compiler: SANITIZER,
          lanes,
          mode: "sanitized",
        }),
        ...RB_COMPILERS.split(" ").map((compiler) =>
          project(`${basename(compiler)}-${lanes}`, PLAIN, { compiler, lanes, mode: "plain" }),
        ),
      ]),
      project("neon-gcc", EVERYWHERE, { compiler: "aarch64-linux-gnu-gcc", lanes: 4, mode: "emulated" }),
      project("neon-clang", EVERYWHERE, { compiler: "clang --target=aarch64-linux-gnu", lanes: 4, mode: "emulated" }),
    ],
  },
});
