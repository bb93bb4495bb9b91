import { listMethods } from "@rb/simulation";
import { loadPluginMethods } from "@rb/simulation/node";
import type { Command } from "commander";
import { jsonOption } from "../run-file.js";
import { print, printJson, table } from "../terminal.js";

const collect = (name: string, earlier: string[] = []): string[] => [...earlier, name];

export function addMethods(program: Command): void {
  program
    .command("methods")
    .description("list the rotors, integrators, thermostats, force terms and models")
    .argument("[file]", "a run file, to list the methods of its plug-ins too")
    .option("--plugin <module>", "a plug-in's path or package; may be repeated", collect)
    .addOption(jsonOption())
    .action(async (runFile: string | undefined, { json, plugin }: { json?: boolean; plugin?: string[] }) => {
      const added = await loadPluginMethods({ runFile, plugins: plugin });
      const methods = listMethods(added);
      if (json) {
        return printJson({
          methods: methods.map(({ kind, name, term, order, source, summary }) => ({
            kind,
            name,
            term,
            order,
            source,
            summary,
          })),
        });
      }
      const isAdded = (kind: string, name: string, term: string): boolean =>
        added.some((method) => method.kind === kind && method.name === name && (method.term ?? name) === term);
      const sections = [...new Set(methods.map(({ kind }) => kind))].map((kind) => {
        const rows = methods
          .filter((method) => method.kind === kind)
          .map(({ name, term = name, order, source, summary }) => [
            term === name ? name : `${term}: ${name}`,
            order === null ? "" : `order ${order}`,
            source,
            isAdded(kind, name, term) ? `(plug-in) ${summary}` : summary,
          ]);
        return `${kind}\n${table(rows, "", "  ")}`;
      });
      print(sections.join("\n\n"));
    });
}
