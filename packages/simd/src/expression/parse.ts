import type { Algebra, Expression } from "./algebra.js";
import { builtIn, builtInNames } from "./built-ins.js";
import { ExpressionError } from "./expression-error.js";

const MAX_LENGTH = 4000;
const MAX_DEPTH = 64;
/** With the definitions written out. All that walks an expression recurses, so this bounds the stack. */
const MAX_TOTAL_DEPTH = 256;

const BINDING: Readonly<Partial<Record<string, number>>> = { "+": 1, "-": 1, "*": 2, "/": 2, "^": 4 };
/** Between `*` and `^`, so that -r^2 is -(r^2). */
const SIGN_BINDING = 3;

interface Token {
  readonly kind: "number" | "name" | "symbol" | "end";
  readonly text: string;
  readonly position: number;
}

/** `name = formula`, after a semicolon. It is read where it is first used, and then shared. */
interface Definition {
  readonly name: Token;
  /** The index of its formula's first token. */
  readonly start: number;
  read?: { readonly expression: Expression; readonly levels: number };
}

/**
 * Reads a formula of at most 4,000 characters, nested at most 64 deep. Definitions may follow it in any order, as in
 * `s^12 - s^6; s = sigma/r`. Throws an ExpressionError for a bad one.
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
  private readonly definitions = new Map<string, Definition>();
  /** The definitions that are being read, the outermost first. */
  private readonly open: string[] = [];
  /** The levels around the formula that is being read, and the most that it has reached, those included. */
  private around = 0;
  private deepest = 0;

  constructor(
    private readonly algebra: Algebra,
    private readonly text: string,
    private readonly names: Readonly<Record<string, Expression>>,
  ) {
    this.tokens = tokenize(text);
  }

  whole(): Expression {
    this.findDefinitions();
    const expression = this.formula(0);
    for (const { name, read } of this.definitions.values()) {
      if (!read) throw this.error(name, `The definition of "${name.text}" is not used.`, "Use it, or remove it.");
    }
    return expression;
  }

  private findDefinitions(): void {
    this.tokens.forEach(({ text }, index) => {
      if (text !== ";") return;
      this.next = index + 1;
      const name = this.peek();
      if (name.kind === "end") return;
      if (name.kind !== "name") throw this.unexpected('a definition, like "s = 1/r",');
      this.next++;
      if (!this.accept("=")) throw this.unexpected(`"=" and what ${name.text} stands for`);
      if (this.definitions.has(name.text)) {
        throw this.error(name, `The name "${name.text}" is defined twice.`, "Remove one definition, or rename it.");
      }
      if (Object.hasOwn(this.names, name.text)) {
        const reason = `The definition of "${name.text}" would hide a variable or a parameter.`;
        throw this.error(name, reason, "Give it another name.");
      }
      this.definitions.set(name.text, { name, start: this.next });
    });
  }

  private formula(start: number): Expression {
    this.next = start;
    const expression = this.expression(0, 0);
    const { kind, text } = this.peek();
    if (kind === "end" || text === ";") return expression;
    if (text !== "=") throw this.unexpected("an operator (+ - * / ^)");
    const cure = 'Put the formula first, and a ";" before each definition, as in "s^2; s = 1/r".';
    throw this.error(this.peek(), '"=" is out of place.', cure);
  }

  private defined(use: Token, definition: Definition, depth: number): Expression {
    const { next, around, deepest, open } = this;
    if (open.includes(use.text)) {
      const cycle = [...open.slice(open.indexOf(use.text)), use.text].join(" → ");
      throw this.error(use, `The name "${use.text}" is defined by itself: ${cycle}.`, "Write one of them out.");
    }
    const level = around + depth;
    if (level + (definition.read?.levels ?? 0) > MAX_TOTAL_DEPTH) {
      const cure = `Use at most ${MAX_TOTAL_DEPTH} levels in all.`;
      throw this.error(use, "The definitions are nested too deeply.", cure);
    }
    if (!definition.read) {
      open.push(use.text);
      this.around = this.deepest = level;
      definition.read = { expression: this.formula(definition.start), levels: this.deepest - level };
      open.pop();
      [this.next, this.around] = [next, around];
    }
    this.deepest = Math.max(deepest, level + definition.read.levels);
    return definition.read.expression;
  }

  private expression(binding: number, depth: number): Expression {
    if (depth > MAX_DEPTH) {
      throw this.error(this.peek(), "The expression is nested too deeply.", `Use at most ${MAX_DEPTH} levels.`);
    }
    this.deepest = Math.max(this.deepest, this.around + depth);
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
    const definition = this.definitions.get(token.text);
    if (definition) return this.defined(token, definition, depth);
    const known = [...Object.keys(this.names), ...this.definitions.keys()].join(", ");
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
