import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { RunError } from "@rb/core";
import { fileSource } from "@rb/io/node";
import { createSimulation } from "@rb/simulation";
import { readRunFileText } from "@rb/simulation/node";
import { IN_A_PAGE, MOST_SITES, type Site } from "@rb/viewer/site";
import { refuse } from "../files.js";
import { warn } from "../terminal.js";

/** A file on disk, or text that is made when it is asked for. */
export type Resource = { readonly path: string } | { readonly text: () => string | Promise<string> };

/** All that a site consists of, by relative address. */
export type Resources = ReadonlyMap<string, Resource>;

/** The viewer, opening on what `describe` says, with the files that this names. */
export function siteOf(
  describe: () => Omit<Site, "version"> | Promise<Omit<Site, "version">>,
  files: Resources = new Map(),
): Resources {
  const text = async (): Promise<string> => JSON.stringify({ version: 1, ...(await describe()) } satisfies Site);
  return new Map<string, Resource>([...viewerFiles(), ...files, ["site.json", { text }]]);
}

/** An address that tells nothing of where the file lies, and that any web server passes as it is. */
export function addressOf(index: number, path: string): string {
  return `files/${index}-${basename(path).replace(/[^\w.-]/g, "_")}`;
}

/** The viewer with a run file, and with each file that the engine reads for it. Refuses what the page would refuse. */
export async function runSite(file: string): Promise<Resources> {
  const text = await readRunFileText(file);
  const paths = new Map<string, string>();
  await createSimulation(text, {
    name: file,
    warn,
    mostSites: MOST_SITES,
    overrides: IN_A_PAGE,
    read(named) {
      paths.set(named, resolve(dirname(file), named));
      return fileSource(resolve(dirname(file), named));
    },
    loadPlugin: () =>
      refuse("The viewer loads no plug-ins.", "Run the file with rb run, and view its output directory."),
  });
  const inputs = [...paths]
    .filter(([, path]) => existsSync(path))
    .map(([named, path], index) => ({ named, path, address: addressOf(index, path) }));
  const run = {
    name: basename(file),
    text,
    inputs: Object.fromEntries(inputs.map(({ named, address }) => [named, address])),
  };
  return siteOf(() => ({ run }), new Map(inputs.map(({ address, path }) => [address, { path }])));
}

function viewerFiles(): [string, Resource][] {
  // Beside the built command, or where it is built when the command runs from its sources.
  const folder = ["./viewer/", "../../../viewer/dist/"]
    .map((place) => fileURLToPath(new URL(place, import.meta.url)))
    .find((place) => existsSync(join(place, "index.html")));
  if (!folder)
    throw new RunError({ reason: "The viewer has not been built.", cure: "Run npm run build, or install rb again." });
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => statSync(join(folder, name)).isFile())
    .map((name) => [name.split(sep).join("/"), { path: join(folder, name) }]);
}
