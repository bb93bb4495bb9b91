import type { Expression } from "../../expression/algebra.js";
import { lower } from "../../kernel/lower.js";
import { Program } from "../../kernel/program.js";
import { constant, Value } from "../../kernel/value.js";
import { countUses, WasmPrinter } from "./wasm.js";

/** Four single-precision lanes, or two double-precision ones. */
export type VectorType = "f32x4" | "f64x2";

/** A piece of a function in the WebAssembly text format. */
export interface VectorCode {
  /** Statements that compute the results. */
  readonly code: string;
  /** The `v128` locals that they overwrite, and the function must declare. Each is `$v` and a number. */
  readonly locals: readonly string[];
  /** For each expression, an instruction that gives its value after `code`. */
  readonly results: readonly string[];
}

/**
 * Expressions as the WebAssembly target prints them, for a function that is written in the text format.
 *
 * @param inputs For each variable, a folded instruction that gives its value, such as `(local.get $x)`.
 */
export function emit(
  shape: VectorType,
  expressions: readonly Expression[],
  inputs: Readonly<Record<string, string>>,
): VectorCode {
  const program = new Program();
  const [type, lanes] = shape === "f32x4" ? (["f32", 4] as const) : (["f64", 2] as const);
  const given = Object.keys(inputs).map(
    (name, k) => [name, new Value(program, program.node("input", type, lanes, [], [k]))] as const,
  );
  const values = { "": constant(program, type, [0]).splat(lanes), ...Object.fromEntries(given) };
  const nodes = lower(expressions, values).map(({ node }) => node);
  const printer = new WasmPrinter(countUses(nodes, []), Object.values(inputs));
  const results = nodes.map((node) => `(${printer.parts(node, true)[0]})`);
  return { code: printer.lines.join("\n"), locals: printer.locals.map(([name]) => name), results };
}
