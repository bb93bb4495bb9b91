const CONTEXT = 40;

/** A fault in the text of an expression. The message ends with the text and a caret under the place. */
export class ExpressionError extends Error {
  override readonly name = "ExpressionError";
  /** Two lines: the text around the fault, and a caret. */
  readonly excerpt: string;

  /** @param position Counts characters from 0. */
  constructor(
    readonly reason: string,
    readonly cure: string,
    text: string,
    readonly position: number,
  ) {
    const start = Math.max(0, position - CONTEXT);
    const line = text.slice(start, position + CONTEXT).replace(/[\s\p{Cc}]/gu, " ");
    const excerpt = `${line}\n${" ".repeat(position - start)}^`;
    super(`${reason} ${cure}\n${excerpt}`);
    this.excerpt = excerpt;
  }
}
