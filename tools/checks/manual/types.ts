import { resolve } from "node:path";
import ts from "typescript";
import project from "../../../tsconfig.json" with { type: "json" };
import type { Report } from "./report.js";
import type { Sandbox } from "./sandbox.js";

/** Checks the TypeScript snippets strictly, against the packages' sources. */
export function checkTypes({ typed }: Sandbox, report: Report): void {
  if (typed.size === 0) return;
  const program = ts.createProgram([...typed.keys()], {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.NodeNext,
    paths: Object.fromEntries(
      Object.entries(project.compilerOptions.paths).map(([name, [at]]) => [name, [resolve(at)]]),
    ),
    types: ["node"],
    typeRoots: [resolve("node_modules/@types")],
  });
  for (const [path, place] of typed) {
    const source = program.getSourceFile(path);
    for (const { messageText } of [
      ...program.getSyntacticDiagnostics(source),
      ...program.getSemanticDiagnostics(source),
    ])
      report.fail(place, ts.flattenDiagnosticMessageText(messageText, "\n"));
    report.count("programs type-checked");
  }
}
