import { countUses, isReal, type Block, type Node, type Statement } from "../kernel/program.js";
import { nameOf, type Dialect } from "./c-dialect.js";
import { compact, COMPACTION_TABLE, load, store } from "./c-memory.js";
import { compute, eachPart, shapeOf, type Parts } from "./c-operations.js";
import { Writer } from "./c-writer.js";
import { schedule } from "./schedule.js";
import { Scopes } from "./scopes.js";

/** The number types, each also with a trailing _ for any address. */
const PRELUDE = `#ifndef LOOSE
#define LOOSE(T) typedef T T##_ __attribute__((aligned(1),may_alias));
#define VECTOR(T,n) typedef T T##x##n __attribute__((vector_size(n*sizeof(T))));LOOSE(T##x##n)
#define NUMBER(C,T,a,b,c) typedef C T;LOOSE(T) VECTOR(T,a) VECTOR(T,b) VECTOR(T,c)
NUMBER(float,f32,4,8,16) NUMBER(int,i32,4,8,16) NUMBER(unsigned,u32,4,8,16)
NUMBER(double,f64,2,4,8) NUMBER(long long,i64,2,4,8) NUMBER(unsigned long long,u64,2,4,8)
#endif
`;

/** The text is already in its best order, which GCC must keep. Its other passes here only add half to the time to compile. */
const GCC_FLAGS = [
  ...["ter", "pta", "dse", "dominator-opts", "ccp", "reassoc", "loop-optimize"].map((pass) => `-fno-tree-${pass}`),
  ...["-fno-dse", "-fira-region=one", "--param=max-combine-insns=2", "--param=max-cselib-memory-locations=10"],
];

/** What the source needs of a compiler, besides the instruction set. Clang fuses only within one expression. */
export function flagsFor({ compiler }: Dialect): string[] {
  const own = compiler === "gcc" ? ["-ffp-contract=off", ...GCC_FLAGS] : ["-ffp-contract=on"];
  return ["-std=gnu11", "-O1", "-fwrapv", "-fno-math-errno", "-fno-trapping-math", ...own];
}

/** A whole C file for one kernel. It defines only types and `kernel`, so several can be compiled as one. */
export function printC(block: Block, dialect: Dialect): string {
  const printer = new Printer(countUses(block), new Writer(dialect));
  const body = printer.block(block);
  const table = body.includes("chosen[") ? COMPACTION_TABLE : "";
  return `${PRELUDE}void kernel(char *memory,i32 job){${table}\n${printer.declarations}${body}}\n`;
}

/** How a node is worked out, which may pass over some of its operands. */
interface Recipe {
  readonly inputs: readonly Node[];
  readonly write: (inputs: readonly Parts[]) => Parts;
}

class Printer {
  declarations = "";
  private readonly scopes: Scopes<Parts>;
  private readonly variables = new Map<number, Parts>();

  constructor(
    private readonly uses: readonly (number | undefined)[],
    private readonly writer: Writer,
  ) {
    this.scopes = new Scopes(uses.length);
  }

  /** @param loop What makes it a loop's body. */
  block(block: Block, loop?: { readonly label: number; readonly condition: Node }): string {
    const { scopes, writer } = this;
    return scopes.within(loop?.label, (depth) => {
      const needed = block.filter((statement) => statement.kind !== "read" || this.uses[statement.node.id]);
      for (const statement of needed) if (statement.kind === "read") scopes.pin(statement.node, depth);
      const inputsOf = (node: Node): readonly Node[] | undefined =>
        scopes.known(node) || scopes.home(node, depth) < depth ? undefined : this.recipe(node).inputs;
      for (const step of schedule(needed, inputsOf)) {
        if ("kind" in step) this.statement(step, depth);
        else this.parts(step, depth);
        scopes.add(depth, writer.take());
      }
      if (loop) scopes.add(depth, `if(!${this.parts(loop.condition, depth)[0].text})break;\n`);
    });
  }

  private parts(node: Node, depth: number): Parts {
    const { scopes } = this;
    const known = scopes.known(node);
    if (known) return known;
    const home = scopes.home(node, depth);
    const { inputs, write } = this.recipe(node);
    const parts = write(inputs.map((input) => this.parts(input, home)));
    scopes.add(home, this.writer.take());
    return scopes.hold(node, parts, home);
  }

  private recipe(node: Node): Recipe {
    const { writer } = this;
    const plain = { inputs: node.operands, write: (operands: readonly Parts[]) => compute(writer, node, operands) };
    return this.fusedSum(node) ?? this.overRoot(node) ?? plain;
  }

  /**
   * A sum with a product. Compilers would fuse them or not by what else uses the product, and then forces would change
   * their bits with the energies. A product that a loop does not change is better kept.
   */
  private fusedSum(node: Node): Recipe | undefined {
    const { scopes, writer } = this;
    const { type, operation, operands } = node;
    if (!isReal(type) || (operation !== "add" && operation !== "sub")) return undefined;
    const depth = scopes.depthOf(node);
    const product = [1, 0].find((k) => operands[k].operation === "mul" && scopes.depthOf(operands[k]) === depth);
    if (product === undefined) return undefined;
    const signs = ["", operation === "sub" ? "-" : ""];
    return {
      inputs: [operands[1 - product], ...operands[product].operands],
      write: ([c, a, b]) => a.map((_, k) => writer.fused([a[k], b[k], c[k]], signs[product], signs[1 - product])),
    };
  }

  /** a/√x or a/(x√x), where registers are of 64 bytes. Their divider is no wider than that of 32, and would set the pace. */
  private overRoot(node: Node): Recipe | undefined {
    const { writer } = this;
    if (node.operation !== "div" || node.type !== "f32" || shapeOf(writer, node).bytes < 64) return undefined;
    const [numerator, divisor] = node.operands;
    const isCube = divisor.operation === "mul";
    const root = isCube ? divisor.operands[1] : divisor;
    if (root.operation !== "sqrt" || (isCube && divisor.operands[0] !== root.operands[0])) return undefined;
    const isOne = numerator.operation === "constant" && numerator.detail.every((lane) => lane === 1);
    return {
      inputs: [numerator, root.operands[0]],
      write: ([a, x]) =>
        x.map((part, k) => {
          const y = writer.inverseSqrt(part).text;
          return writer.let(part, `${isOne ? "" : `${a[k].text}*`}${y}${isCube ? `*(${y}*${y})` : ""}`);
        }),
    };
  }

  private statement(statement: Statement, depth: number): void {
    const { scopes, writer } = this;
    const parts = (node: Node): Parts => this.parts(node, depth);
    switch (statement.kind) {
      case "read": {
        const { node } = statement;
        const addresses = node.operands.map((address) => parts(address)[0]);
        const variable = node.operation === "get" ? this.variable(node.detail[0], node) : undefined;
        scopes.hold(node, variable?.map((part) => writer.let(part, part.text)) ?? load(writer, node, addresses), depth);
        return;
      }
      case "set": {
        const variable = this.variable(statement.variable, statement.value);
        return parts(statement.value).forEach((part, k) => writer.line(`${variable[k].text}=${part.text}`));
      }
      case "store":
        return store(
          writer,
          statement.value,
          parts(statement.value),
          parts(statement.address)[0],
          statement.offset,
          statement.how,
        );
      case "compact":
        return compact(writer, parts(statement.address)[0], parts(statement.value), parts(statement.mask));
      case "if": {
        const [condition] = parts(statement.condition);
        return writer.line(
          `if(${condition.text}){\n${this.block(statement.then)}}else{\n${this.block(statement.otherwise)}}`,
        );
      }
      case "loop":
        return writer.line(`for(;;){\n${this.block(statement.body, statement)}}\nend${statement.label}:`);
      case "leave":
        return writer.line(`if(${parts(statement.condition)[0].text})goto end${statement.label}`);
    }
  }

  private variable(number: number, like: Node): Parts {
    let parts = this.variables.get(number);
    if (!parts) {
      this.variables.set(number, (parts = eachPart(this.writer, like, (shape) => this.writer.fresh(shape))));
      for (const part of parts) this.declarations += `${nameOf(part)} ${part.text};\n`;
    }
    return parts;
  }
}
