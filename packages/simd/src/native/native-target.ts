import { range } from "../kernel/program.js";
import { Code } from "../kernel/code.js";
import { Pointer } from "../kernel/pointer.js";
import { shuffle } from "../kernel/value.js";
import { countAllocation } from "../runtime/collector.js";
import { link } from "../runtime/job-board.js";
import { REGISTER_BYTES, type Dialect } from "../targets/c-dialect.js";
import { printC } from "../targets/c.js";
import type { NativeLibrary, Target } from "../targets/target.js";
import { findCache } from "./cache.js";
import { askCompiler, commandFor, type Compiler } from "./compiler.js";
import { Libraries, symbolOf } from "./libraries.js";
import { createLoader, LOADER } from "./loader.js";
import { NativeError } from "./native-error.js";

const USUAL_COMPILERS = ["cc", "gcc", "clang"];
const TITLES = { avx2: "AVX2", avx512: "AVX-512", neon: "NEON" };
/** What a library counts for in prompting collections. It is far smaller, but a process has few mappings. */
const LIBRARY_BYTES = 2 ** 17;

export interface NativeTarget extends Target {
  /** Like `AVX2 by GCC 12.2.0`. */
  readonly title: string;
}

const found = new Map<string, NativeTarget>();

/**
 * Kernels as C, compiled by the machine's own compiler and kept in the user's cache. Throws a `NativeError` unless a
 * trial kernel compiles, loads and gives the right numbers.
 * @param compiler A program, and any arguments after blanks. By default that of `CC`, or else the system's.
 * @param mostLanes 4, 8 or 16, in single precision. It takes fewer if the processor has fewer.
 */
export function nativeTarget(compiler?: string, mostLanes = 16): NativeTarget {
  const node = (globalThis as { process?: Partial<NodeJS.Process> }).process;
  if (!node?.getBuiltinModule || !/^(linux|darwin) (x64|arm64)$/.test(`${node.platform} ${node.arch}`)) {
    throw new NativeError(
      "Native kernels need Node on Linux or macOS, on x86-64 or 64-bit Arm.",
      "Use such a machine.",
    );
  }
  const { CC, PATH, HOME, TMPDIR, XDG_CACHE_HOME } = process.env;
  const given = compiler ?? (CC?.trim() ? CC : undefined);
  const keyOf = (count: number): string => JSON.stringify([given, count, PATH, HOME, TMPDIR, XDG_CACHE_HOME]);
  const known = found.get(keyOf(mostLanes));
  if (known) return known;
  const made = firstThatWorks(given === undefined ? USUAL_COMPILERS : [given], (command) => {
    const asked = askCompiler(command);
    return asked && targetOf(asked, mostLanes);
  });
  if (!made) {
    throw new NativeError(given === undefined ? "There is no C compiler." : `There is no compiler "${given}".`);
  }
  const target = found.get(keyOf(made.vectorBytes / 4)) ?? made;
  for (const count of [mostLanes, made.vectorBytes / 4]) found.set(keyOf(count), target);
  return target;
}

function targetOf(compiler: Compiler, mostLanes: number): NativeTarget | undefined {
  const { kind, instructionSets } = compiler;
  const vectorBytes = Math.min(REGISTER_BYTES[instructionSets[0]], 4 * mostLanes);
  const instructions = instructionSets.findLast((set) => REGISTER_BYTES[set] >= vectorBytes) ?? instructionSets[0];
  const dialect: Dialect = { compiler: kind, instructions };
  const cache = findCache();
  const places = [process.getBuiltinModule("node:os").tmpdir(), "/dev/shm", ...(cache === undefined ? [] : [cache])];
  return firstThatWorks(places, (place) => {
    const libraries = new Libraries(commandFor(compiler, dialect), compiler.macros, cache, place);
    const trial = trialKernel(dialect, vectorBytes);
    for (const source of [LOADER, trial.source]) libraries.prepare(source);
    const open = createLoader(libraries.get(LOADER), place);
    const load = (source: string, key = libraries.keyOf(source)) => open(libraries.get(source, key), symbolOf(key));
    if (!trial.passes(load(trial.source))) {
      throw new NativeError(`The code that ${compiler.title} makes gives wrong numbers.`);
    }
    // Stages and the runs of a sweep share a library for as long as some team has it.
    const loaded = new Map<string, WeakRef<NativeLibrary>>();
    const unloaded = new FinalizationRegistry<string>((key) => {
      if (!loaded.get(key)?.deref()) loaded.delete(key);
    });
    return {
      name: `${kind} ${instructions}`,
      title: `${TITLES[instructions]} by ${compiler.title}`,
      vectorBytes,
      print: (block) => printC(block, dialect),
      prepare: (source) => libraries.prepare(source),
      compile: (sources) =>
        sources.map((source) => {
          const key = libraries.keyOf(source);
          let library = loaded.get(key)?.deref();
          if (library) return library;
          loaded.set(key, new WeakRef((library = load(source, key))));
          unloaded.register(library, key);
          countAllocation(LIBRARY_BYTES);
          return library;
        }),
    };
  });
}

/** Passes over the candidates that give nothing or fail. If none works, the first failure is thrown. */
function firstThatWorks<Made>(candidates: readonly string[], make: (candidate: string) => Made | undefined) {
  let failure: NativeError | undefined;
  for (const candidate of candidates) {
    try {
      const made = make(candidate);
      if (made) return made;
    } catch (error) {
      failure ??= error instanceof NativeError ? error : new NativeError(`No compiler can be run (${String(error)}).`);
    }
  }
  if (failure) throw failure;
  return undefined;
}

/** A kernel with a shuffle, a root, a fused sum and a conversion, for which compilers need more than plain C. */
function trialKernel(dialect: Dialect, vectorBytes: number) {
  const lanes = range(vectorBytes / 4);
  const code = new Code(vectorBytes);
  const start = code.constant("i32", 0);
  const x = new Pointer("f32", start, 1024).load(lanes.length);
  const reversed = shuffle([x], lanes.toReversed());
  new Pointer("f64", start, 2048).store(x.sqrt().mul(reversed).add(x).to("f64"));
  return {
    source: printC(code.statements, dialect),
    passes(library: NativeLibrary): boolean {
      const buffer = new ArrayBuffer(4096);
      const squares = lanes.map((k) => k * k);
      new Float32Array(buffer, 1024).set(squares);
      link(library, { buffer })[0](0);
      return lanes.every((k) => new Float64Array(buffer, 2048)[k] === k * squares[lanes.length - 1 - k] + k * k);
    },
  };
}
