import { listMethods } from "@rb/simulation";
import type { Command } from "commander";
import { jsonOption } from "../run-file.js";
import { print, printJson, table } from "../terminal.js";

export function addMethods(program: Command): void {
  program
    .command("methods")
    .description("list the rotors, integrators, thermostats, force terms and models")
    .addOption(jsonOption())
    .action(({ json }: { json?: boolean }) => {
      const methods = listMethods();
      if (json) return printJson(methods);
      const sections = [...new Set(methods.map(({ kind }) => kind))].map((kind) => {
        const rows = methods
          .filter((method) => method.kind === kind)
          .map(({ name, term = name, order, source, summary }) => [
            term === name ? name : `${term}: ${name}`,
            order === null ? "" : `order ${order}`,
            source,
            summary,
          ]);
        return `${kind}\n${table(rows, "", "  ")}`;
      });
      print(sections.join("\n\n"));
    });
}
