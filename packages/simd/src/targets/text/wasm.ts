import { range, type Block, type Node, type Statement } from "../../kernel/program.js";
import { ALIGNMENT } from "../../runtime/memory.js";
import {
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

/** Kernels in the WebAssembly text format, exported in their order. Each takes the address of its job. */
export function wasmText(kernels: readonly Block[]): string {
  const functions = kernels.map((block, k) => `(func (export "k${k}") (param $job i32) ${bodyText(block)})`);
  const table = compactionTable().map((byte) => `\\${byte.toString(16).padStart(2, "0")}`);
  return `(data (i32.const ${COMPACTION_TABLE}) "${table.join("")}")\n${functions.join("\n")}`;
}

const printed = new WeakMap<Block, string>();

function bodyText(block: Block): string {
  let text = printed.get(block);
  if (text) return text;
  const printer = new WasmPrinter(countUses([], [block]));
  printer.block(block);
  const locals = printer.locals.map(([name, type]) => `(local ${name} ${type})`).join(" ");
  printed.set(block, (text = `${locals}\n${printer.lines.join("\n")}`));
  return text;
}

/** Prints each node where it is first needed: in a local if it is needed again, and else in place. */
export class WasmPrinter {
  readonly lines: string[] = [];
  readonly locals: (readonly [name: string, type: string])[] = [];
  /** The nodes that are in locals here, and the order in which they came, so that a block can forget its own. */
  private readonly held = new Map<Node, Parts>();
  private readonly arrivals: Node[] = [];
  private readonly variables = new Map<number, readonly string[]>();

  /** @param inputs The instructions that give each `input` node. */
  constructor(
    private readonly uses: ReadonlyMap<Node, number>,
    private readonly inputs: readonly string[] = [],
  ) {}

  block(block: Block, close?: () => void): void {
    const before = this.arrivals.length;
    for (const statement of block) this.statement(statement);
    close?.();
    for (const node of this.arrivals.splice(before)) this.held.delete(node);
  }

  /** @param isRepeated Whether the caller will print a part more than once. */
  parts(node: Node, isRepeated = false): Parts {
    const known = this.held.get(node);
    if (known) return known;
    const { operation } = node;
    if (operation === "job") return ["local.get $job"];
    if (operation === "input") return this.hold(node, [this.inputs[node.detail[0]]]);
    if (["load", "broadcast", "gather", "get"].includes(operation)) {
      throw new ReferenceError("A value is used outside the loop or branch that read it. Pass it out in a variable.");
    }
    const operands = node.operands.map((operand) => this.parts(operand, repeatsOperands(node)));
    const parts = instructions(node, operands);
    const isShared = isRepeated || (this.uses.get(node) ?? 0) > 1;
    return isShared && operation !== "constant" ? this.hold(node, parts) : parts;
  }

  private statement(statement: Statement): void {
    const { lines } = this;
    switch (statement.kind) {
      case "read": {
        const { node } = statement;
        if (!this.uses.has(node)) return;
        const addresses = node.operands.map((address) => this.parts(address, node.lanes > 1)[0]);
        const variable = node.operation === "get" ? this.variable(node.detail[0], node) : undefined;
        this.hold(node, variable?.map((name) => `local.get ${name}`) ?? loads(node, addresses), true);
        return;
      }
      case "set": {
        const names = this.variable(statement.variable, statement.value);
        this.parts(statement.value).forEach((part, k) => lines.push(`${part} local.set ${names[k]}`));
        return;
      }
      case "store": {
        const { address, value, offset } = statement;
        lines.push(...stores(value, this.parts(value, value.lanes === 3), this.parts(address, true)[0], offset));
        return;
      }
      case "compact": {
        const [[address], value, mask] = [statement.address, statement.value, statement.mask].map((node) =>
          this.parts(node, true),
        );
        let place = address;
        value.forEach((part, k) => {
          const bits = `${mask[k]} i32x4.bitmask`;
          const swizzle = `${bits} i32.const 4 i32.shl v128.load offset=${COMPACTION_TABLE}`;
          lines.push(`${place} ${part} ${swizzle} i8x16.swizzle v128.store`);
          place += ` ${bits} i32.popcnt i32.const 2 i32.shl i32.add`;
        });
        return;
      }
      case "if":
        lines.push(`${this.parts(statement.condition)[0]} if`);
        this.block(statement.then);
        if (statement.otherwise.length > 0) lines.push("else");
        this.block(statement.otherwise);
        lines.push("end");
        return;
      case "loop":
        lines.push(`block $after${statement.label} loop`);
        this.block(statement.body, () => lines.push(`${this.parts(statement.condition)[0]} br_if 0 end end`));
        return;
      case "leave":
        lines.push(`${this.parts(statement.condition)[0]} br_if $after${statement.label}`);
    }
  }

  private hold(node: Node, parts: Parts, mustCopy = false): Parts {
    const held = parts.map((part) => {
      if (!mustCopy && /^local\.get \S+$/.test(part)) return part;
      const name = this.declare(node);
      this.lines.push(`${part} local.set ${name}`);
      return `local.get ${name}`;
    });
    this.held.set(node, held);
    this.arrivals.push(node);
    return held;
  }

  private variable(number: number, like: Node): readonly string[] {
    const names = this.variables.get(number) ?? range(partCount(like)).map(() => this.declare(like));
    this.variables.set(number, names);
    return names;
  }

  private declare({ type, lanes }: Node): string {
    const name = `$v${this.locals.length}`;
    this.locals.push([name, lanes === 1 ? type : "v128"]);
    return name;
  }
}
/** The nodes that a statement itself uses, and the blocks within it. */
export function partsOf(statement: Statement): { nodes: readonly Node[]; blocks: readonly Block[] } {
  const members: unknown[] = statement.kind === "read" ? [] : Object.values(statement);
  return {
    nodes: members.filter((member): member is Node => typeof member === "object" && !Array.isArray(member)),
    blocks: members.filter((member): member is Block => Array.isArray(member)),
  };
}

/** How often each node is used on the way to these, with those of `uses` counted on. */
export function countUses(nodes: readonly Node[], blocks: readonly Block[], uses = new Map<Node, number>()) {
  const waiting = [...nodes];
  for (let node = waiting.pop(); node; node = waiting.pop()) {
    const before = uses.get(node) ?? 0;
    uses.set(node, before + 1);
    if (before === 0) waiting.push(...node.operands);
  }
  for (const statement of blocks.flat()) {
    const parts = partsOf(statement);
    countUses(parts.nodes, parts.blocks, uses);
  }
  return uses;
}
