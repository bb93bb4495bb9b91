import { REGISTER_BYTES, type Dialect } from "../targets/c-dialect.js";
import { flagsFor, printC } from "../targets/c.js";
import type { Target } from "../targets/target.js";

/** Kernels as C, compiled by the machine's own compiler. */
export function nativeTarget(compiler = "cc"): Target {
  const { execFileSync } = process.getBuiltinModule("node:child_process");
  const { createHash } = process.getBuiltinModule("node:crypto");
  const fs = process.getBuiltinModule("node:fs");
  const macros = execFileSync(compiler, ["-march=native", "-dM", "-E", "-x", "c", "/dev/null"], { encoding: "utf8" });
  const dialect: Dialect = {
    compiler: macros.includes("__clang__") ? "clang" : "gcc",
    instructions: macros.includes("__AVX512VL__") ? "avx512" : macros.includes("__AVX2__") ? "avx2" : "neon",
  };
  const more = process.env.RB_CFLAGS?.split(" ") ?? [];
  const flags = [...flagsFor(dialect), "-march=native", "-pipe", "-shared", "-fPIC", "-nostdlib", ...more];
  const folder = `${process.getBuiltinModule("node:os").tmpdir()}/rb-kernels`;
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  return {
    name: `${dialect.compiler} ${dialect.instructions}`,
    vectorBytes: REGISTER_BYTES[dialect.instructions],
    print: (block) => printC(block, dialect),
    compile: (sources) =>
      sources.map((source) => {
        const path = `${folder}/${createHash("sha256")
          .update(macros + flags.join() + source)
          .digest("hex")
          .slice(0, 20)}`;
        if (fs.existsSync(`${path}.node`)) return `${path}.node`;
        fs.writeFileSync(`${path}.c`, source);
        execFileSync(compiler, [...flags, `${path}.c`, "-o", `${path}.${process.pid}`]);
        fs.renameSync(`${path}.${process.pid}`, `${path}.node`);
        return `${path}.node`;
      }),
  };
}
