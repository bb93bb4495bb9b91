import { countUses, range, type Block, type Node, type Statement } from "../kernel/program.js";
import { ALIGNMENT, MAX_PAGES } from "../runtime/memory.js";
import { Scopes } from "./scopes.js";
import type { Target } from "./target.js";
import { list, op, scalarConstant, unsigned, VALUE_TYPES } from "./wasm-encoding.js";
import {
  compaction,
  compactionTable,
  instructions,
  loads,
  partCount,
  repeatsOperands,
  stores,
  VECTOR_BYTES,
  type Parts,
} from "./wasm-instructions.js";

/** In the bytes that every memory keeps for its target. */
const COMPACTION_TABLE = ALIGNMENT;
const [GET, SET, END, BRANCH_IF] = ["local.get", "local.set", "end", "br_if"].map(op);
const NO_RESULT = "\x40";

/** Stages, replicas and the runs of a sweep ask for the same kernels, which cost far more to optimise than to keep. */
const compiled = new Map<string, WebAssembly.Module>();
const MOST_KEPT = 64;

export const wasmTarget: Target = {
  name: "wasm",
  vectorBytes: VECTOR_BYTES,
  print: printKernel,
  compile: (printed) => [compileModule(printed)],
};

/** A module that imports `env.memory` and exports the kernels in their order. Each takes the address of its call. */
function compileModule(kernels: readonly string[]): WebAssembly.Module {
  const bodies = list(kernels);
  const module = compiled.get(bodies) ?? assemble(bodies, kernels.length);
  compiled.delete(bodies);
  compiled.set(bodies, module);
  if (compiled.size > MOST_KEPT) compiled.delete([...compiled.keys()][0]);
  return module;
}

function assemble(bodies: string, count: number): WebAssembly.Module {
  const sharedMemory = `\x02\x03${unsigned(1)}${unsigned(MAX_PAGES)}`;
  const sections = [
    [1, list([`\x60${list([VALUE_TYPES.i32])}${list([])}`])],
    [2, list([list("env") + list("memory") + sharedMemory])],
    [3, list(range(count).map(() => unsigned(0)))],
    [7, list(range(count).map((k) => `${list(`k${k}`)}\0${unsigned(k)}`))],
    [10, bodies],
    [11, list([`\0${scalarConstant("i32", COMPACTION_TABLE)}${END}${list(compactionTable())}`])],
  ] as const;
  const code = `\0asm\x01\0\0\0${sections.map(([id, content]) => unsigned(id) + list(content)).join("")}`;
  const bytes = new Uint8Array(code.length);
  for (let k = 0; k < code.length; k++) bytes[k] = code.charCodeAt(k);
  return new WebAssembly.Module(bytes);
}

/** The body of a function, for `compileModule`. */
function printKernel(block: Block): string {
  const printer = new Printer(countUses(block));
  const code = printer.block(block);
  return list(list(printer.locals) + code + END);
}

/** Prints a node in a local if it is needed again, and else in place. */
class Printer {
  readonly locals: string[] = [];
  private readonly scopes: Scopes<Parts>;
  private readonly variables = new Map<number, readonly string[]>();

  constructor(private readonly uses: readonly (number | undefined)[]) {
    this.scopes = new Scopes(uses.length);
  }

  /** @param loop What makes it a loop's body. */
  block(block: Block, loop?: { readonly label: number; readonly condition: Node }): string {
    const { scopes } = this;
    return scopes.within(loop?.label, (depth) => {
      for (const statement of block) scopes.add(depth, this.statement(statement, depth));
      if (loop) scopes.add(depth, this.parts(loop.condition, depth)[0] + BRANCH_IF + unsigned(0));
    });
  }

  /** @param isRepeated Whether the caller will print a part more than once. */
  private parts(node: Node, depth: number, isRepeated = false): Parts {
    const known = this.scopes.known(node);
    if (known) return known;
    const { operation } = node;
    if (operation === "job") return [GET + unsigned(0)];
    if (operation === "anchor") return this.parts(node.operands[0], depth, true);
    if (operation === "constant" && node.lanes === 1) return instructions(node, []);
    const home = this.scopes.home(node, depth);
    const repeats = repeatsOperands(node);
    const operands = node.operands.map((operand) => this.parts(operand, home, repeats));
    const parts = instructions(node, operands);
    return home < depth || isRepeated || this.uses[node.id] !== 1 ? this.hold(node, parts, home) : parts;
  }

  private statement(statement: Statement, depth: number): string {
    const parts = (node: Node, isRepeated = false): Parts => this.parts(node, depth, isRepeated);
    switch (statement.kind) {
      case "read": {
        const { node } = statement;
        if (!this.uses[node.id]) return "";
        const addresses = node.operands.map((address) => parts(address, node.lanes > 1)[0]);
        const variable = node.operation === "get" ? this.variable(node.detail[0], node) : undefined;
        this.hold(node, variable?.map((local) => GET + local) ?? loads(node, addresses), depth);
        this.scopes.pin(node, depth);
        return "";
      }
      case "set": {
        const locals = this.variable(statement.variable, statement.value);
        return parts(statement.value).reduce((code, part, k) => code + part + SET + locals[k], "");
      }
      case "store": {
        const { how, value, offset } = statement;
        const [address] = parts(statement.address, true);
        const isRepeated = value.lanes % 4 === 3;
        if (how === "store") return stores(value, parts(value, isRepeated), address, offset).join("");
        const old = loads({ ...value, operation: "load", detail: [offset] }, [address]);
        const sum = instructions({ ...value, operation: how, operands: [value] }, [old, parts(value)]);
        return stores(value, isRepeated ? this.inLocals(value, sum, depth) : sum, address, offset).join("");
      }
      case "compact": {
        const [[address], value, mask] = [statement.address, statement.value, statement.mask].map((node) =>
          parts(node, true),
        );
        return compaction(address, value, mask, COMPACTION_TABLE).join("");
      }
      case "if": {
        const [condition] = parts(statement.condition);
        const then = this.block(statement.then);
        const otherwise = statement.otherwise.length > 0 ? op("else") + this.block(statement.otherwise) : "";
        return condition + op("if") + NO_RESULT + then + otherwise + END;
      }
      case "loop":
        return op("block") + NO_RESULT + op("loop") + NO_RESULT + this.block(statement.body, statement) + END + END;
      case "leave": {
        // A loop is printed within a block, whose end is where it is left.
        const { open } = this.scopes;
        const within = open.slice(open.findIndex(({ label }) => label === statement.label));
        const levels = within.reduce((sum, { label }) => sum + (label === undefined ? 1 : 2), 0);
        return parts(statement.condition)[0] + BRANCH_IF + unsigned(levels - 1);
      }
    }
  }

  private hold(node: Node, parts: Parts, depth: number): Parts {
    return this.scopes.hold(node, this.inLocals(node, parts, depth), depth);
  }

  private inLocals(node: Node, parts: Parts, depth: number): Parts {
    return parts.map((part) => {
      const local = this.declare(node);
      this.scopes.add(depth, part + SET + local);
      return GET + local;
    });
  }

  private variable(number: number, like: Node): readonly string[] {
    const locals = this.variables.get(number) ?? range(partCount(like)).map(() => this.declare(like));
    this.variables.set(number, locals);
    return locals;
  }

  /** Local 0 is the parameter. */
  private declare({ type, lanes }: Node): string {
    return unsigned(this.locals.push(unsigned(1) + VALUE_TYPES[lanes === 1 ? type : "v128"]));
  }
}
