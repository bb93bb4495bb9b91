import { copyFileSync, existsSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, parse } from "node:path";
import type { Command } from "commander";
import { makeDirectory, refuse } from "../files.js";
import { jsonOption } from "../run-file.js";
import { print, printJson } from "../terminal.js";
import { runSite } from "./site.js";

interface Flags {
  readonly output?: string;
  readonly overwrite?: boolean;
  readonly json?: boolean;
}

export function addWebTarget(parent: Command): void {
  parent
    .command("web")
    .description("write a folder for any web server, in which the run file runs live")
    .argument("<file>", "the run file")
    .option("-o, --output <DIRECTORY>", "where to write it; by default NAME-web")
    .option("--overwrite", "write into the folder although it holds files")
    .addOption(jsonOption())
    .action(async (file: string, { output: directory = `${parse(file).name}-web`, overwrite, json }: Flags) => {
      if (
        existsSync(directory) &&
        statSync(directory).isDirectory() &&
        readdirSync(directory).length > 0 &&
        !overwrite
      ) {
        refuse(
          "This folder holds files already.",
          "Give another with --output, or write into it with --overwrite.",
          directory,
        );
      }
      const site = await runSite(file);
      for (const [address, resource] of site) {
        const path = join(directory, address);
        makeDirectory(dirname(path));
        if ("text" in resource) writeFileSync(path, await resource.text());
        else copyFileSync(resource.path, path);
      }
      if (json) return printJson({ directory, files: [...site.keys()] });
      print(`Wrote ${directory}. Copy it to any web server. To put it within a page there:\n`);
      print(
        '  <iframe src="FOLDER/#v=1&amp;embed=play,temperature,plots" title="Simulation" width="100%" height="640"></iframe>',
      );
    });
}
