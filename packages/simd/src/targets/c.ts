import { countUses, isReal, type Block, type Node, type Statement } from "../kernel/program.js";
import { nameOf, type Dialect } from "./c-dialect.js";
import { compact, COMPACTION_TABLE, load, store } from "./c-memory.js";
import { compute, eachPart, type Parts } from "./c-operations.js";
import { Writer } from "./c-writer.js";
import { Scopes } from "./scopes.js";

/** The number types, each also with a trailing _ for any address. */
const PRELUDE = `#define LOOSE(T) typedef T T##_ __attribute__((aligned(1),may_alias));
#define VECTOR(T,n) typedef T T##x##n __attribute__((vector_size(n*sizeof(T))));LOOSE(T##x##n)
#define NUMBER(C,T,a,b,c) typedef C T;LOOSE(T) VECTOR(T,a) VECTOR(T,b) VECTOR(T,c)
NUMBER(float,f32,4,8,16) NUMBER(int,i32,4,8,16) NUMBER(unsigned,u32,4,8,16)
NUMBER(double,f64,2,4,8) NUMBER(long long,i64,2,4,8) NUMBER(unsigned long long,u64,2,4,8)
`;

/** What the source needs of a compiler, besides the instruction set. Clang fuses only within one expression. */
export function flagsFor({ compiler }: Dialect): string[] {
  const own = compiler === "gcc" ? ["-ffp-contract=off"] : ["-ffp-contract=on"];
  return ["-std=gnu11", "-O2", "-fwrapv", "-fno-math-errno", "-fno-trapping-math", ...own];
}

/** A whole C file for one kernel. */
export function printC(block: Block, dialect: Dialect): string {
  const printer = new Printer(countUses(block), new Writer(dialect));
  const body = printer.block(block);
  const table = body.includes("chosen[") ? COMPACTION_TABLE : "";
  return `${PRELUDE}${table}\nvoid kernel(char *memory,i32 job){\n${printer.declarations}${body}}\n`;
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
      for (const statement of block) {
        this.statement(statement, depth);
        scopes.add(depth, writer.take());
      }
      if (loop) scopes.add(depth, `if(!${this.parts(loop.condition, depth)[0].text})break;\n`);
    });
  }

  private parts(node: Node, depth: number): Parts {
    const { scopes, writer } = this;
    const known = scopes.known(node);
    if (known) return known;
    const home = scopes.home(node, depth);
    const partsOf = (nodes: readonly Node[]): Parts[] => nodes.map((operand) => this.parts(operand, home));
    const product = this.productIn(node);
    let parts: Parts;
    if (product === undefined) parts = compute(writer, node, partsOf(node.operands));
    else {
      const [c, a, b] = partsOf([node.operands[1 - product], ...node.operands[product].operands]);
      const signs = ["", node.operation === "sub" ? "-" : ""];
      parts = a.map((_, k) => writer.fused([a[k], b[k], c[k]], signs[product], signs[1 - product]));
    }
    scopes.add(home, writer.take());
    return scopes.hold(node, parts, home);
  }

  /**
   * Which operand of a sum is a product to be fused with it. Compilers would go by what else uses the product, and then
   * forces would change their bits with the energies. One that a loop does not change is better kept.
   */
  private productIn(node: Node): number | undefined {
    if (!isReal(node.type) || (node.operation !== "add" && node.operation !== "sub")) return undefined;
    const depth = this.scopes.depthOf(node);
    return [1, 0].find((k) => node.operands[k].operation === "mul" && this.scopes.depthOf(node.operands[k]) === depth);
  }

  private statement(statement: Statement, depth: number): void {
    const { scopes, writer } = this;
    const parts = (node: Node): Parts => this.parts(node, depth);
    switch (statement.kind) {
      case "read": {
        const { node } = statement;
        if (!this.uses[node.id]) return;
        const addresses = node.operands.map((address) => parts(address)[0]);
        const variable = node.operation === "get" ? this.variable(node.detail[0], node) : undefined;
        scopes.hold(node, variable?.map((part) => writer.let(part, part.text)) ?? load(writer, node, addresses), depth);
        return scopes.pin(node, depth);
      }
      case "set": {
        const variable = this.variable(statement.variable, statement.value);
        return parts(statement.value).forEach((part, k) => writer.line(`${variable[k].text}=${part.text}`));
      }
      case "store":
        return store(writer, statement.value, parts(statement.value), parts(statement.address)[0], statement.offset);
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
