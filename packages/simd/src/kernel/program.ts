// What a kernel is once it is written: all that a target has to print.

export type Real = "f32" | "f64";
export type Integer = "i32" | "i64";
export type NumberType = Real | Integer;

export function bytesOf(type: NumberType): 4 | 8 {
  return type === "f32" || type === "i32" ? 4 : 8;
}

export function isReal(type: NumberType): type is Real {
  return type === "f32" || type === "f64";
}

/** These work lane by lane, on operands of the result's type and lanes. A shift's count is in `detail`. */
export type Arithmetic =
  | "add"
  | "sub"
  | "mul"
  | "mulHigh"
  | "div"
  | "rem"
  | "min"
  | "max"
  | "neg"
  | "abs"
  | "sqrt"
  | "floor"
  | "round"
  | "and"
  | "or"
  | "xor"
  | "shiftLeft"
  | "shiftRight";

/** A true lane has all the bits of an integer as wide as the operands. With one lane, it is the `i32` 1. */
export type Comparison = "lt" | "le" | "eq" | "ne" | "below";

/** These depend on when they are done, so they are statements too. An address is an `i32`, and `detail` adds bytes. */
export type Reading =
  /** From one address, a number for each lane. */
  | "load"
  /** From one address, one number for all lanes. */
  | "broadcast"
  /** From an address for each lane. */
  | "gather"
  /** The value of the variable whose number is in `detail`. */
  | "get";

export type Operation =
  | Arithmetic
  | Comparison
  | Reading
  /** `detail` has a number for each lane. */
  | "constant"
  /** The address of the call's arguments. */
  | "job"
  /** An address as it is, from which `ahead` counts. That adds an unsigned number of bytes, and does not wrap. */
  | "anchor"
  | "ahead"
  | "splat"
  /** `detail` picks lanes from those of all operands in a row. -1 leaves a lane undefined. */
  | "shuffle"
  /** Of a mask and two values. */
  | "select"
  | "convert"
  | "reinterpret"
  /** Of a mask: an `i32` with a bit for each lane, and how many are set. */
  | "bits"
  | "count";

/** One number or a vector of them. It never changes, so a target may work it out wherever it is needed. */
export interface Node {
  readonly id: number;
  readonly operation: Operation;
  readonly type: NumberType;
  readonly lanes: number;
  readonly operands: readonly Node[];
  readonly detail: readonly number[];
}

export function isZero({ operation, detail }: Node): boolean {
  return operation === "constant" && detail.every((lane) => Object.is(lane, 0));
}

/** What becomes of the numbers that are at a place. */
export type How = "store" | "add" | "sub";

export type Statement =
  | { readonly kind: "read"; readonly node: Node }
  | { readonly kind: "set"; readonly variable: number; readonly value: Node }
  /** One that adds or subtracts may be put off past the loads that follow it in its block. */
  | { readonly kind: "store"; readonly how: How; readonly address: Node; readonly offset: number; readonly value: Node }
  /** Stores the lanes that the mask chooses in a row, and anything in the rest of a vector's room. */
  | { readonly kind: "compact"; readonly address: Node; readonly value: Node; readonly mask: Node }
  | { readonly kind: "if"; readonly condition: Node; readonly then: Block; readonly otherwise: Block }
  /** Runs its body once, and again as long as the condition holds after it. */
  | { readonly kind: "loop"; readonly label: number; readonly body: Block; readonly condition: Node }
  | { readonly kind: "leave"; readonly label: number; readonly condition: Node };

export type Block = readonly Statement[];

/** Collects the statements of one kernel, and makes equal nodes the same object. */
export class Program {
  /** Where the next statement goes. */
  block: Statement[] = [];
  /** Nodes by the id of their newest operand and, if they have none, by their first number. Few share either. */
  private readonly users = new Map<number, Node[]>();
  private readonly leaves = new Map<number, Node[]>();
  private count = 0;

  /** A number that nothing else in the program has. */
  fresh(): number {
    return this.count++;
  }

  node(operation: Operation, type: NumberType, lanes: number, operands: Node[], detail: readonly number[] = []): Node {
    let newest: Node | undefined;
    for (const operand of operands) if (!newest || operand.id > newest.id) newest = operand;
    const [shelves, key] = newest ? [this.users, newest.id] : [this.leaves, detail[0]];
    let shelf = shelves.get(key);
    if (!shelf) shelves.set(key, (shelf = []));
    for (const known of shelf) {
      const isAlike = known.operation === operation && known.type === type && known.lanes === lanes;
      if (isAlike && areSame(known.operands, operands) && areSame(known.detail, detail)) return known;
    }
    const node = { id: this.fresh(), operation, type, lanes, operands, detail };
    shelf.push(node);
    return node;
  }

  read(operation: Reading, type: NumberType, lanes: number, operands: Node[], detail: number): Node {
    const node = { id: this.fresh(), operation, type, lanes, operands, detail: [detail] };
    this.block.push({ kind: "read", node });
    return node;
  }

  /** Runs `write` with its statements going to `block`. */
  within<Result>(block: Statement[], write: () => Result): Result {
    const outer = this.block;
    this.block = block;
    const result = write();
    this.block = outer;
    return result;
  }
}

/** The values that a statement needs, but for a read's addresses, which it needs only if it is used. */
export function operandsOf(statement: Statement): Node[] {
  if ("condition" in statement) return [statement.condition];
  if (statement.kind === "compact") return [statement.address, statement.value, statement.mask];
  if (statement.kind === "store") return [statement.address, statement.value];
  return statement.kind === "set" ? [statement.value] : [];
}

/** By id, how often each node is used on the way to a kernel's statements. */
export function countUses(block: Block, uses: number[] = []): (number | undefined)[] {
  const use = (root: Node): void => {
    const waiting = [root];
    for (let node = waiting.pop(); node; node = waiting.pop()) {
      while (uses.length <= node.id) uses.push(0);
      if (uses[node.id]++ === 0) for (const operand of node.operands) waiting.push(operand);
    }
  };
  for (const statement of block) {
    operandsOf(statement).forEach(use);
    if (statement.kind === "loop") countUses(statement.body, uses);
    if (statement.kind === "if") countUses(statement.then.concat(statement.otherwise), uses);
  }
  return uses;
}

/** The numbers from 0 up to `count`, for unrolling. */
export function range(count: number): number[] {
  const numbers = [];
  for (let index = 0; index < count; index++) numbers.push(index);
  return numbers;
}

function areSame<Item>(a: readonly Item[], b: readonly Item[]): boolean {
  if (a.length !== b.length) return false;
  for (let k = 0; k < a.length; k++) if (!Object.is(a[k], b[k])) return false;
  return true;
}
