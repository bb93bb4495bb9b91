import type { Algebra, Expression } from "./algebra.js";
import { builtIn, builtInNames } from "./built-ins.js";
import { ExpressionError } from "./expression-error.js";

const MAX_LENGTH = 4000;
const MAX_DEPTH = 64;

const BINDING: Readonly<Partial<Record<string, number>>> = { "+": 1, "-": 1, "*": 2, "/": 2, "^": 4 };
/** Between `*` and `^`, so that -r^2 is -(r^2). */
const SIGN_BINDING = 3;

interface Token {
  readonly kind: "number" | "name" | "symbol" | "end";
  readonly text: string;
  readonly position: number;
}

/**
 * Reads a formula of at most 4,000 characters, nested at most 64 deep. Throws an ExpressionError for a bad one.
 *
 * @param names All the names it may use, each with what it stands for: a variable, a constant or any expression.
 */
export function parse(algebra: Algebra, text: string, names: Readonly<Record<string, Expression>>): Expression {
  if (text.length > MAX_LENGTH) {
    const reason = `The expression has ${text.length} characters.`;
    throw new ExpressionError(reason, `Shorten it to ${MAX_LENGTH}.`, text, MAX_LENGTH);
  }
  return new Parser(algebra, text, names).whole();
}

function tokenize(text: string): Token[] {
  const tokens = [...text.matchAll(/((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|([\p{L}_][\p{L}\d_]*)|\S/gu)].map(
    (match): Token => ({
      kind: match[1] ? "number" : match[2] ? "name" : "symbol",
      text: match[0],
      position: match.index,
    }),
  );
  return [...tokens, { kind: "end", text: "", position: text.length }];
}

/** Top-down operator precedence (Pratt 1973). */
class Parser {
  private readonly tokens: Token[];
  private next = 0;

  constructor(
    private readonly algebra: Algebra,
    private readonly text: string,
    private readonly names: Readonly<Record<string, Expression>>,
  ) {
    this.tokens = tokenize(text);
  }

  whole(): Expression {
    const expression = this.expression(0, 0);
    if (this.peek().kind !== "end") throw this.unexpected("an operator (+ - * / ^)");
    return expression;
  }

  private expression(binding: number, depth: number): Expression {
    if (depth > MAX_DEPTH) {
      throw this.error(this.peek(), "The expression is nested too deeply.", `Use at most ${MAX_DEPTH} levels.`);
    }
    let left = this.operand(depth + 1);
    while (true) {
      const operator = this.peek();
      const strength = operator.kind === "symbol" ? BINDING[operator.text] : undefined;
      if (strength === undefined || strength <= binding) return left;
      this.next++;
      const right = this.expression(operator.text === "^" ? SIGN_BINDING : strength, depth + 1);
      left = this.combine(operator.text, left, right);
    }
  }

  private combine(operator: string, left: Expression, right: Expression): Expression {
    const { algebra } = this;
    if (operator === "+") return algebra.add(left, right);
    if (operator === "-") return algebra.add(left, algebra.scale(right, -1));
    if (operator === "*") return algebra.multiply(left, right);
    if (operator === "/") return algebra.multiply(left, algebra.power(right, -1));
    if (right.kind === "constant") return algebra.power(left, right.value);
    return algebra.call("exp", algebra.multiply(right, algebra.call("log", left)));
  }

  private operand(depth: number): Expression {
    const token = this.peek();
    if (this.accept("-")) return this.algebra.scale(this.expression(SIGN_BINDING, depth), -1);
    if (this.accept("+")) return this.expression(SIGN_BINDING, depth);
    if (this.accept("(")) {
      const inner = this.expression(0, depth);
      if (!this.accept(")")) throw this.unexpected('an operator or ")"');
      return inner;
    }
    if (token.kind !== "number" && token.kind !== "name") throw this.unexpected('a number, a name or "("');
    this.next++;
    if (token.kind === "number") {
      const value = Number(token.text);
      if (Number.isFinite(value)) return this.algebra.constant(value);
      throw this.error(token, `The number ${token.text} is too large.`, "Keep numbers under 1e308.");
    }
    if (this.accept("(")) return this.call(token, depth);
    if (Object.hasOwn(this.names, token.text)) return this.names[token.text];
    const known = Object.keys(this.names).join(", ");
    throw this.error(token, `The name "${token.text}" is unknown.`, known ? `Use one of: ${known}.` : "Use a number.");
  }

  private call(name: Token, depth: number): Expression {
    const called = builtIn(name.text);
    if (!called) {
      throw this.error(name, `The function "${name.text}" is unknown.`, `Use one of: ${builtInNames().join(", ")}.`);
    }
    const args = [this.expression(0, depth)];
    while (this.accept(",")) args.push(this.expression(0, depth));
    if (!this.accept(")")) throw this.unexpected('an operator, "," or ")"');
    const { fewest, most } = called;
    if (args.length < fewest || args.length > most) {
      const reason = `The function "${name.text}" is given ${args.length} argument${args.length === 1 ? "" : "s"}.`;
      throw this.error(name, reason, `Give it ${fewest === most ? fewest : `${fewest} to ${most}`}.`);
    }
    return called.build(this.algebra, args);
  }

  private peek(): Token {
    return this.tokens[this.next];
  }

  private accept(symbol: string): boolean {
    const found = this.peek().text === symbol;
    if (found) this.next++;
    return found;
  }

  private unexpected(wanted: string): ExpressionError {
    const token = this.peek();
    const reason =
      token.kind === "end" ? "The expression ends early." : `${JSON.stringify(token.text)} is out of place.`;
    return this.error(token, reason, `Put ${wanted} there.`);
  }

  private error(token: Token, reason: string, cure: string): ExpressionError {
    return new ExpressionError(reason, cure, this.text, token.position);
  }
}
