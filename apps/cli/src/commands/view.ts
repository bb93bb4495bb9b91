import { existsSync, statSync } from "node:fs";
import type { Units } from "@rb/core";
import { InvalidArgumentError, Option, type Command } from "commander";
import { refuse } from "../files.js";
import { jsonOption, refuseUnused } from "../run-file.js";
import { print, printJson } from "../terminal.js";
import { directorySite, filesSite } from "../view/playback.js";
import { serve } from "../view/server.js";
import { runSite, siteOf, type Resources } from "../view/site.js";

export function addView(program: Command): void {
  program
    .command("view")
    .description("serve the web viewer to this machine")
    .argument(
      "[paths...]",
      "a run file; a run's output directory; or a trajectory, and a structure that names its atoms",
    )
    .option("--port <N>", "by default any that is free", parsePort)
    .addOption(new Option("--units <UNITS>", "of a structure or a trajectory").choices(["md", "reduced"]))
    .addOption(jsonOption())
    .action(
      async (paths: string[], { port = 0, units, json }: { port?: number; units?: Units["name"]; json?: boolean }) => {
        if (paths.every(isRun)) refuseUnused({ units }, ["units"], "it is for a structure or a trajectory");
        const { url } = await serve(await siteFor(paths, units), port);
        if (json) printJson({ url });
        else print(`Open ${url} in a browser. Ctrl-C stops the viewer.`);
      },
    );
}

const isDirectory = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();
const isRun = (path: string): boolean => isDirectory(path) || /\.(ya?ml|json)$/i.test(path);

export async function siteFor(paths: readonly string[], units?: Units["name"]): Promise<Resources> {
  const whole = paths.find(isRun);
  if (whole === undefined) return paths.length === 0 ? siteOf(() => ({})) : filesSite(paths, units);
  if (paths.length > 1) refuse("A run file or a directory is viewed alone.", "Leave out the other paths.", whole);
  return isDirectory(whole) ? directorySite(whole) : runSite(whole);
}

function parsePort(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65_535) throw new InvalidArgumentError("Give a number up to 65535.");
  return Number(text);
}
