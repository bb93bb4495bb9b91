import type { Dialect, InstructionSet } from "../targets/c-dialect.js";
import { flagsFor } from "../targets/c.js";
import { NativeError } from "./native-error.js";

/** One that takes longer has hung. */
export const PATIENCE_MILLISECONDS = 600_000;
const NEEDED_MACROS: Readonly<Record<InstructionSet, readonly string[]>> = {
  avx512: ["__AVX512F__", "__AVX512VL__", "__AVX512DQ__", "__AVX512BW__", "__FMA__"],
  avx2: ["__AVX2__", "__FMA__"],
  neon: ["__aarch64__"],
};
/** These pose as GCC or Clang, and by default reorder arithmetic. */
const IMITATORS = ["__INTEL_COMPILER", "__INTEL_LLVM_COMPILER", "__NVCOMPILER", "__PGI", "_CRAYC"];
/** The oldest that has been tried. */
const OLDEST_GCC = 8;

export interface Compiler {
  /** The program and its first arguments, as in `ccache gcc`. */
  readonly words: readonly string[];
  readonly kind: Dialect["compiler"];
  /** Like `GCC 12.2.0`. */
  readonly title: string;
  /** Those of this processor, the widest first. */
  readonly instructionSets: readonly InstructionSet[];
  /** All that it predefines here, which tells its version and every feature of the processor. */
  readonly macros: string;
}

/** Asks a compiler what it is and what the processor can do. Gives `undefined` if there is no such program. */
export function askCompiler(command: string): Compiler | undefined {
  const words = process.getBuiltinModule("node:fs").existsSync(command) ? [command] : command.trim().split(/\s+/);
  // Without Apple's tools, its `cc` is there only to open a dialog that offers them.
  if (process.platform === "darwin" && spawn(["xcode-select", "-p"]).status !== 0) return undefined;
  const macros = runCompiler([...words, ...processorFlags(), "-dM", "-E", "-x", "c", "/dev/null"]);
  if (macros === undefined) return undefined;
  const defined = new Map([...macros.matchAll(/^#define (\w+) ?(.*)$/gm)].map(([, name, value]) => [name, value]));
  if (!defined.has("__GNUC__") || IMITATORS.some((name) => defined.has(name))) {
    throw new NativeError(`The compiler "${command}" is neither GCC nor Clang.`);
  }
  if (defined.has("__ASSOCIATIVE_MATH__") || defined.get("__FINITE_MATH_ONLY__") === "1") {
    throw new NativeError(`The compiler "${command}" does not keep to IEEE arithmetic.`, "Take -ffast-math out of CC.");
  }
  const instructionSets = (["avx512", "avx2", "neon"] as const).filter((set) =>
    NEEDED_MACROS[set].every((name) => defined.has(name)),
  );
  if (instructionSets.length === 0) {
    throw new NativeError("This processor has neither AVX2 nor NEON.", "Use a machine that has one of them.");
  }
  const [kind, name, ...version] = defined.has("__clang__")
    ? (["clang", "Clang", "__clang_major__", "__clang_minor__", "__clang_patchlevel__"] as const)
    : (["gcc", "GCC", "__GNUC__", "__GNUC_MINOR__", "__GNUC_PATCHLEVEL__"] as const);
  const title = `${name} ${version.map((part) => defined.get(part)).join(".")}`;
  if (kind === "gcc" && Number(defined.get("__GNUC__")) < OLDEST_GCC) {
    throw new NativeError(`${title} is too old.`, `Install GCC ${OLDEST_GCC} or later, or Clang, and name it in CC.`);
  }
  return { words, kind, title, instructionSets, macros };
}

/** What makes a library of a C file, but for the names of the two. */
export function commandFor({ words }: Compiler, dialect: Dialect): string[] {
  // Eight lanes are then the same instructions on every processor that has them.
  const limit = dialect.instructions === "avx2" ? ["-mno-avx512f"] : [];
  // A process may have 65,530 mappings. Linked like this, a library takes two and not five.
  const linking =
    process.platform === "darwin"
      ? ["-undefined", "dynamic_lookup"]
      : ["-nostdlib", "-Wl,-z,noseparate-code,-z,norelro"];
  const common = ["-pipe", "-shared", "-fPIC", "-fno-stack-protector", "-fno-asynchronous-unwind-tables"];
  const sooner = ["-w", "-nostdinc", ...(dialect.compiler === "gcc" ? ["-fno-use-linker-plugin"] : [])];
  return [...words, ...flagsFor(dialect), ...processorFlags(), ...limit, ...common, ...sooner, ...linking];
}

/** Gives the compiler's output, or `undefined` if there is no such program. */
export function runCompiler(command: readonly string[], env?: NodeJS.ProcessEnv): string | undefined {
  const { error, status, signal, stdout, stderr } = spawn(command, env);
  if (error && "code" in error && error.code === "ENOENT") return undefined;
  if (status === 0) return stdout;
  const lines = error ? [error.message] : stderr.split("\n").filter(Boolean);
  const said = lines.find((line) => line.includes("error")) ?? lines.at(0) ?? signal ?? `exit status ${status}`;
  throw new NativeError(`The compiler "${command[0]}" failed (${said.slice(0, 200)}).`);
}

function spawn([program, ...args]: readonly string[], env?: NodeJS.ProcessEnv) {
  // Detached, it does not hear the Ctrl-C that asks a run to save and stop.
  const options = { encoding: "utf8", env, detached: true, timeout: PATIENCE_MILLISECONDS } as const;
  return process.getBuiltinModule("node:child_process").spawnSync(program, args, options);
}

/** Every 64-bit Arm has NEON, and not every compiler for it knows `native`. */
function processorFlags(): string[] {
  return process.arch === "x64" ? ["-march=native"] : [];
}
