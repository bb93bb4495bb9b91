import type { Expression } from "./algebra.js";
import { lookUp } from "./evaluate.js";
import { lower } from "./lower.js";
import { Program, type Value, type VectorType } from "./program.js";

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
 * Vector code for several expressions, which computes what they share once. The first result has the same bits
 * whatever follows it.
 *
 * @param inputs For each variable, a folded instruction that gives its value, such as `(local.get $x)`.
 */
export function emit(
  type: VectorType,
  expressions: readonly Expression[],
  inputs: Readonly<Record<string, string>>,
): VectorCode {
  const outputs = lower(new Program(type), expressions);
  const reached = new Set(outputs);
  for (const value of reached) for (const operand of value.operands) reached.add(operand);

  const locals: string[] = [];
  const statements: string[] = [];
  const getters = new Map<Value, string>();
  for (const value of [...reached].sort((a, b) => a.id - b.id)) {
    if (!value.isInput && value.operands.length === 0) {
      getters.set(value, `(${value.text})`);
      continue;
    }
    const local = `$v${locals.length}`;
    const operands = value.operands.map((operand) => getters.get(operand)).join(" ");
    statements.push(`${value.isInput ? lookUp(inputs, value.text) : `${operands} ${value.text}`} (local.set ${local})`);
    getters.set(value, `(local.get ${local})`);
    locals.push(local);
  }
  return { code: statements.join("\n"), locals, results: outputs.map((output) => getters.get(output) ?? "") };
}
