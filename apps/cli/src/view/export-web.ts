import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join, parse } from "node:path";
import { makeDirectory, existingFile } from "@rb/io/node";
import type { Command } from "commander";
import { refuse } from "../files.js";
import { claimOutput, writeTogether } from "../outputs.js";
import { jsonOption } from "../run-file.js";
import { print, printJson } from "../terminal.js";
import { runSite } from "./site.js";

interface Flags {
  readonly output?: string;
  readonly overwrite?: boolean;
  readonly json?: boolean;
}

const SITE = /^\{"version":\d+,"run":/;
const PAGE = /<title>rb viewer<\/title>/;

export function addWebTarget(parent: Command): void {
  parent
    .command("web")
    .description("write a folder for any web server, in which the run file runs live")
    .argument("<file>", "the run file")
    .option("-o, --output <DIRECTORY>", "where to write it; by default NAME-web")
    .option("--overwrite", "write into the folder although it holds files, and replace an earlier export")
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
      const isEarlierSite = existingFile(join(directory, "site.json"), [], SITE) === "earlier output";
      for (const address of site.keys()) {
        // Pictures, scripts and copied inputs bear no mark, and are known by the site.json beside them.
        const signature = address === "index.html" ? PAGE : isEarlierSite ? /^/ : undefined;
        claimOutput(join(directory, address), { overwrite, isNamed: false, signature });
      }
      for (const address of site.keys()) makeDirectory(dirname(join(directory, address)));
      await writeTogether(
        [...site].map(([address, resource]) => [
          join(directory, address),
          async (sink) =>
            sink.append("text" in resource ? Buffer.from(await resource.text()) : readFileSync(resource.path)),
        ]),
      );
      if (json) return printJson({ directory, files: [...site.keys()] });
      print(`Wrote ${directory}. Copy it to any web server. To put it within a page there:\n`);
      print(
        '  <iframe src="FOLDER/#v=1&amp;embed=play,temperature,plots" title="Simulation" width="100%" height="640"></iframe>',
      );
    });
}
