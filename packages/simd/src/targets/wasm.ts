import { countUses, range, type Block, type Node, type Statement } from "../kernel/program.js";
import { ALIGNMENT, MAX_PAGES } from "../runtime/memory.js";
import { list, op, scalarConstant, unsigned, VALUE_TYPES } from "./wasm-encoding.js";
import {
  compaction,
  compactionTable,
  instructions,
  loads,
  partCount,
  repeatsOperands,
  stores,
  type Parts,
} from "./wasm-instructions.js";

/** In the bytes that every memory keeps for its target. */
const COMPACTION_TABLE = ALIGNMENT;
const [GET, SET, END, BRANCH_IF] = ["local.get", "local.set", "end", "br_if"].map(op);
const NO_RESULT = "\x40";

/** Stages, replicas and the runs of a sweep ask for the same kernels, which cost far more to optimise than to keep. */
const compiled = new Map<string, WebAssembly.Module>();
const MOST_KEPT = 64;

/** A module that imports `env.memory` and exports the kernels in their order. Each takes the address of its call. */
export function compileModule(kernels: readonly string[]): WebAssembly.Module {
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
export function printKernel(block: Block): string {
  const printer = new Printer(countUses(block));
  printer.block(block);
  return list(list(printer.locals) + printer.lines.join("") + END);
}

/** Prints each node where it is first needed: in a local if it is needed again, and else in place. */
class Printer {
  readonly lines: string[] = [];
  readonly locals: string[] = [];
  /** By id, the nodes that are in locals here, and the order in which they came, so that a block can forget its own. */
  private readonly held: (Parts | undefined)[];
  private readonly arrivals: number[] = [];
  private readonly variables = new Map<number, readonly string[]>();
  /** What a branch can leave, innermost first. A loop's label stands for the block around it. */
  private readonly labels: (number | undefined)[] = [];

  constructor(private readonly uses: readonly (number | undefined)[]) {
    this.held = uses.map(() => undefined);
  }

  block(block: Block, close?: () => void): void {
    const before = this.arrivals.length;
    for (const statement of block) this.statement(statement);
    close?.();
    for (const id of this.arrivals.splice(before)) this.held[id] = undefined;
  }

  /** @param isRepeated Whether the caller will print a part more than once. */
  private parts(node: Node, isRepeated = false): Parts {
    const known = this.held[node.id];
    if (known) return known;
    const { operation } = node;
    if (operation === "job") return [GET + unsigned(0)];
    if (operation === "load" || operation === "broadcast" || operation === "gather" || operation === "get") {
      throw new ReferenceError("A value is used outside the loop or branch that read it. Pass it out in a variable.");
    }
    const repeats = repeatsOperands(node);
    const parts = instructions(
      node,
      node.operands.map((operand) => this.parts(operand, repeats)),
    );
    return isRepeated || this.uses[node.id] !== 1 ? this.hold(node, parts) : parts;
  }

  private statement(statement: Statement): void {
    const { lines, labels } = this;
    switch (statement.kind) {
      case "read": {
        const { node } = statement;
        if (!this.uses[node.id]) return;
        const addresses = node.operands.map((address) => this.parts(address, node.lanes > 1)[0]);
        const variable = node.operation === "get" ? this.variable(node.detail[0], node) : undefined;
        this.hold(node, variable?.map((local) => GET + local) ?? loads(node, addresses));
        return;
      }
      case "set": {
        const locals = this.variable(statement.variable, statement.value);
        this.parts(statement.value).forEach((part, k) => lines.push(part + SET + locals[k]));
        return;
      }
      case "store": {
        const { address, value, offset } = statement;
        lines.push(...stores(value, this.parts(value, value.lanes % 4 === 3), this.parts(address, true)[0], offset));
        return;
      }
      case "compact": {
        const [[address], value, mask] = [statement.address, statement.value, statement.mask].map((node) =>
          this.parts(node, true),
        );
        lines.push(...compaction(address, value, mask, COMPACTION_TABLE));
        return;
      }
      case "if":
        lines.push(this.parts(statement.condition)[0] + op("if") + NO_RESULT);
        labels.unshift(undefined);
        this.block(statement.then);
        if (statement.otherwise.length > 0) lines.push(op("else"));
        this.block(statement.otherwise);
        labels.shift();
        lines.push(END);
        return;
      case "loop":
        lines.push(op("block") + NO_RESULT + op("loop") + NO_RESULT);
        labels.unshift(undefined, statement.label);
        this.block(statement.body, () =>
          lines.push(this.parts(statement.condition)[0] + BRANCH_IF + unsigned(0) + END + END),
        );
        labels.splice(0, 2);
        return;
      case "leave":
        lines.push(this.parts(statement.condition)[0] + BRANCH_IF + unsigned(labels.indexOf(statement.label)));
    }
  }

  private hold(node: Node, parts: Parts): Parts {
    const held = parts.map((part) => {
      const local = this.declare(node);
      this.lines.push(part + SET + local);
      return GET + local;
    });
    this.held[node.id] = held;
    this.arrivals.push(node.id);
    return held;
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
