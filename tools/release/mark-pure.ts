import ts from "typescript";

/**
 * Marks each top-level constant of a built file as free of side effects, so that a user's bundler drops those that
 * nothing uses. A mark on the call alone does not do: bundlers keep its arguments if they spread or read an object.
 * One built file for each source file would serve as well, but Node takes 0.4 s longer to load that many.
 */
export function markPure(code: string): string {
  const file = ts.createSourceFile("built.js", code, ts.ScriptTarget.Latest);
  const values = file.statements
    .filter(ts.isVariableStatement)
    .flatMap(({ declarationList }) => declarationList.declarations.flatMap(({ initializer }) => initializer ?? []))
    .filter((value) => !ts.isFunctionLike(value) && !ts.isClassExpression(value) && !ts.isLiteralExpression(value));
  let [marked, end] = ["", 0];
  // No line is added, so the source map still holds.
  for (const value of values) {
    marked += `${code.slice(end, value.getStart(file))}/* @__PURE__ */ (() => (${value.getText(file)}))()`;
    end = value.end;
  }
  return marked + code.slice(end);
}
