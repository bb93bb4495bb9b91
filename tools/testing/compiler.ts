import { spawnSync } from "node:child_process";
import { chmodSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished, test, vi } from "vitest";

/** A machine of a test's own, as far as native kernels know. The environment points at it until the test ends. */
export interface Machine {
  /** Gives paths in its folder, which holds `tmp`, the cache's parent `cache`, and the compiler `cc`. */
  readonly at: (...parts: string[]) => string;
  /** The processor's widest vectors, in single precision. */
  readonly lanes: number;
  /** How many libraries the compiler has been asked for. */
  readonly compiled: () => number;
  /** Makes the compiler run this line of a shell first, with its arguments in `$@`. */
  readonly tamper: (line: string) => void;
  /** Makes this process forget the targets that it has found, like a new one. */
  readonly restart: () => void;
}

function installedCompiler(): { name: string; lanes: number } | undefined {
  for (const name of ["gcc", "clang"]) {
    const flags = process.arch === "x64" ? ["-march=native"] : [];
    const { status, stdout } = spawnSync(name, [...flags, "-dM", "-E", "-x", "c", "/dev/null"], { encoding: "utf8" });
    const widest = Object.entries({ __AVX512VL__: 16, __AVX2__: 8, __aarch64__: 4 }).find(
      ([macro]) => status === 0 && stdout.includes(macro),
    );
    if (widest) return { name, lanes: widest[1] };
  }
  return undefined;
}

/** A test of how kernels are compiled and cached. It says so when it skips. */
export function testOnMachine(name: string, body: (machine: Machine) => void | Promise<void>): void {
  test(name, (context) => {
    const compiler = installedCompiler();
    if (!compiler) {
      console.warn(`Skipped "${name}": it needs GCC or Clang, and AVX2 or NEON.`);
      return context.skip();
    }
    const directory = mkdtempSync(join(tmpdir(), "rb-"));
    const at = (...parts: string[]): string => join(directory, ...parts);
    onTestFinished(() => {
      vi.unstubAllEnvs();
      // Kernels that were written and never called may still be compiling.
      rmSync(directory, { recursive: true, force: true, maxRetries: 5 });
    });
    const tamper = (line: string): void => {
      const count = `case "$*" in *-shared*) echo >> "${at("calls")}";; esac`;
      writeFileSync(at("cc"), `#!/bin/sh\n${count}\n${line}\nexec ${compiler.name} "$@"\n`);
      chmodSync(at("cc"), 0o700);
    };
    mkdirSync(at("tmp"));
    writeFileSync(at("calls"), "");
    tamper("");
    for (const [variable, part] of Object.entries({ CC: "cc", TMPDIR: "tmp", XDG_CACHE_HOME: "cache", HOME: "home" })) {
      vi.stubEnv(variable, at(part));
    }
    const restart = (): void => void vi.stubEnv("HOME", `${process.env.HOME}-`);
    return body({ at, lanes: compiler.lanes, compiled: () => readFileSync(at("calls")).length, tamper, restart });
  });
}
