import { execFileSync, spawn } from "node:child_process";
import { openSync, readSync, writeSync } from "node:fs";
import { join } from "node:path";
import type { Target } from "@rb/simd";
import { arenaOf } from "../../packages/simd/src/runtime/arena.js";
import { Workers } from "../../packages/simd/src/runtime/workers.js";
import { flagsFor, printC } from "../../packages/simd/src/targets/c.js";
import { build, type Variant } from "./variant.js";

/** For each line that names a library and a job, it runs the kernel in the file's bytes and answers with one byte. */
const SERVER = `#include <dlfcn.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/mman.h>
int main(int count, char **paths) {
  char *memory = mmap(0, 1L << 32, PROT_READ | PROT_WRITE, MAP_SHARED, open(paths[1], O_RDWR), 0), library[4096];
  for (unsigned job; scanf("%u %[^\\n]", &job, library) == 2; putchar(0), fflush(stdout))
    ((void (*)(char *, unsigned))dlsym(dlopen(library, RTLD_LAZY), "kernel"))(memory, job);
}`;

/**
 * Kernels for Arm, run by QEMU while the tests run here. The memory is copied there and back at each call, so the
 * calling thread does all jobs.
 */
export function emulatedTarget({ compiler, folder }: Variant): Target {
  const [file, ...pipes] = ["memory", "calls", "answers"].map((name) => join(folder, `${name}.${process.pid}`));
  execFileSync("mkfifo", pipes);
  const memory = openSync(file, "w+");
  const server = build(folder, ["aarch64-linux-gnu-gcc"], SERVER);
  const emulate = 'exec qemu-aarch64 -cpu cortex-a53 -L /usr/aarch64-linux-gnu "$0" "$1" <"$2" >"$3"';
  spawn("sh", ["-c", emulate, server, file, ...pipes], { stdio: ["ignore", "ignore", "inherit"] }).unref();
  const [calls, answers] = [openSync(pipes[0], "w"), openSync(pipes[1], "r")];
  divertCalls(folder, (library, bytes, job) => {
    writeSync(memory, bytes, 0, bytes.length, 0);
    writeSync(calls, `${job} ${library}\n`);
    if (readSync(answers, new Uint8Array(1)) === 0) throw new Error("The emulator has stopped.");
    readSync(memory, bytes, 0, bytes.length, 0);
  });

  const dialect = { compiler: compiler.includes("clang") ? "clang" : "gcc", instructions: "neon" } as const;
  const command = [...compiler.split(" "), ...flagsFor(dialect), "-shared", "-fPIC", "-nostdlib"];
  const libraries = new Map<string, string>();
  return {
    name: "emulated",
    vectorBytes: 16,
    print: (block) => printC(block, dialect),
    prepare: () => undefined,
    compile: (sources) =>
      sources.map((source) => {
        const loader = libraries.get(source) ?? build(folder, command, source);
        libraries.set(source, loader);
        return { loader, address: 0n };
      }),
  };
}

/** Makes each library of a folder pass for the addon that calls its kernel. */
export function divertCalls(folder: string, run: (library: string, bytes: Uint8Array, job: number) => void): void {
  Workers.prototype.rouse = () => undefined;
  const open = process.dlopen.bind(process);
  process.dlopen = (addon, library) => {
    if (!library.startsWith(folder)) return open(addon, library);
    const bind = (_: unknown, { buffer }: Uint8Array) => {
      const memory = arenaOf.get(buffer)?.memory;
      return (job: number) => run(library, new Uint8Array(memory?.buffer ?? buffer), job);
    };
    Object.assign(addon, { exports: { bind } });
  };
}
