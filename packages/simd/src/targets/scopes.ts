import { isReal, type Node } from "../kernel/program.js";

/** A block that is being printed. */
interface Scope {
  code: string;
  /** The ids of the nodes that it has put in locals, which are forgotten after it. */
  readonly arrivals: number[];
  /** If it is a loop's body. */
  readonly label?: number;
}

/**
 * The open blocks of a kernel, and the nodes that they hold. A node is printed where it is first needed. One that a loop
 * does not change goes before the loop, as not every compiler moves it there.
 */
export class Scopes<Parts> {
  /** Outermost first. */
  readonly open: Scope[] = [];
  /** By id: the locals that hold a node, and the innermost block that it depends on. */
  private readonly held: (Parts | undefined)[];
  private readonly depths: (number | undefined)[];

  constructor(nodeCount: number) {
    this.held = Array<undefined>(nodeCount).fill(undefined);
    this.depths = Array<undefined>(nodeCount).fill(undefined);
  }

  /** Opens a block for `print`, and returns its code. */
  within(label: number | undefined, print: (depth: number) => void): string {
    const scope: Scope = { code: "", arrivals: [], label };
    print(this.open.push(scope) - 1);
    for (const id of scope.arrivals) this.held[id] = undefined;
    this.open.pop();
    return scope.code;
  }

  add(depth: number, code: string): void {
    this.open[depth].code += code;
  }

  known(node: Node): Parts | undefined {
    const parts = this.held[node.id];
    const { operation } = node;
    if (
      !parts &&
      (operation === "load" || operation === "broadcast" || operation === "gather" || operation === "get")
    ) {
      throw new ReferenceError("A value is used outside the loop or branch that read it. Pass it out in a variable.");
    }
    return parts;
  }

  hold(node: Node, parts: Parts, depth: number): Parts {
    this.held[node.id] = parts;
    this.open[depth].arrivals.push(node.id);
    return parts;
  }

  /** For a node that is read at this depth. */
  pin(node: Node, depth: number): void {
    this.depths[node.id] = depth;
  }

  /** The block in which to print a node that is needed at this depth. */
  home(node: Node, depth: number): number {
    let home = Math.min(depth, this.depthOf(node));
    while (home < depth && this.open[home + 1].label === undefined) home++;
    return home;
  }

  /** A division of integers can trap, so it stays where it is written. */
  depthOf(node: Node): number {
    const known = this.depths[node.id];
    if (known !== undefined) return known;
    let depth = !isReal(node.type) && (node.operation === "div" || node.operation === "rem") ? Infinity : 0;
    for (const operand of node.operands) depth = Math.max(depth, this.depthOf(operand));
    return (this.depths[node.id] = depth);
  }
}
