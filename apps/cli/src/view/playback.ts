import { existsSync, statSync } from "node:fs";
import { basename, isAbsolute, join, relative, resolve } from "node:path";
import type { Units } from "@rb/core";
import type { RecordedStage } from "@rb/simulation";
import { readLog, type LogRow } from "../analyze/log.js";
import { outputPath, readSettings } from "../analyze/settings.js";
import { refuse } from "../files.js";
import { firstOf, openFrameInput } from "../frames/frame-input.js";
import { warn } from "../terminal.js";
import { addressOf, siteOf, type Resource, type Resources } from "./site.js";

const MOST_ROWS = 2000;

/** The viewer with a structure or a trajectory, and any files that name its atoms. */
export async function filesSite(paths: readonly string[], told?: Units["name"]): Promise<Resources> {
  const alone = await Promise.all(paths.map((path) => openFrameInput(path, { units: told })));
  // One file that is known to be in reduced units speaks for the others.
  const units = told ?? (alone.some((file) => file.units === "reduced") ? "reduced" : undefined);
  for (const path of paths) await firstOf(await openFrameInput(path, { units }));
  return playbackSite(basename(paths[0]), units ?? "md", paths, () => paths);
}

/** The viewer with the output directory of a run, which may still be going on. */
export function directorySite(directory: string): Resources {
  const settings = readSettings(directory);
  const inside = (choose: (output: RecordedStage["output"]) => readonly (false | { file: string })[]): string[] => {
    const paths = settings.stages.flatMap((stage) =>
      choose(stage.output).flatMap((part) => (part ? resolve(outputPath(directory, settings, stage, part.file)) : [])),
    );
    // Only the directory was named, so nothing outside it is served.
    const isInside = (way: string): boolean => !isAbsolute(way) && way.split(/[/\\]/)[0] !== "..";
    return [...new Set(paths)].filter((path) => isInside(relative(directory, path)));
  };
  const trajectories = inside(({ trajectory }) => trajectory.toReversed());
  const checkpoints = inside(({ checkpoint }) => [checkpoint]);
  const logs = inside(({ log }) => [log]);
  const latest = (paths: readonly string[]): string[] =>
    paths.filter((path) => existsSync(path) && statSync(path).size > 0).slice(-1);
  if (trajectories.length + checkpoints.length === 0) {
    refuse(
      "This run writes neither a trajectory nor a checkpoint here.",
      "Give it an output.trajectory.",
      join(directory, "settings.yaml"),
    );
  }
  const present = (): string[] => [...latest(trajectories), ...latest(checkpoints)];
  const log = thinnedLog(() => latest(logs).at(0));
  return playbackSite(basename(resolve(directory)), settings.units, [...trajectories, ...checkpoints], present, log);
}

function playbackSite(
  name: string,
  units: Units["name"],
  paths: readonly string[],
  present: () => readonly string[],
  log?: Resource,
): Resources {
  const address = (path: string): string => addressOf(paths.indexOf(path), path);
  const resources = new Map<string, Resource>(paths.map((path) => [address(path), { path }]));
  if (log) resources.set("log.json", log);
  const files = (): { name: string; address: string }[] =>
    present().map((path) => ({ name: basename(path), address: address(path) }));
  return siteOf(() => ({ playback: { name, units, files: files(), log: log && "log.json" } }), resources);
}

/** Evenly spaced rows of a log and its last, read again only when the file has changed. */
function thinnedLog(find: () => string | undefined): Resource {
  let known = { changed: NaN, text: Promise.resolve("[]") };
  const read = async (path: string): Promise<string> => {
    let kept: LogRow[] = [];
    let last: LogRow | undefined;
    let [count, stride] = [0, 1];
    for await (last of readLog({ path, mayBeCut: true, warn })) {
      if (count++ % stride === 0 && kept.push(last) > MOST_ROWS)
        [kept, stride] = [kept.filter((_, k) => k % 2 === 0), 2 * stride];
    }
    return JSON.stringify(last === kept.at(-1) ? kept : [...kept, last]);
  };
  return {
    text() {
      const path = find();
      const changed = path === undefined ? known.changed : statSync(path).mtimeMs;
      if (path !== undefined && changed !== known.changed) known = { changed, text: read(path) };
      return known.text;
    },
  };
}
