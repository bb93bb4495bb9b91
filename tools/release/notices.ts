import { existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";

interface Manifest {
  readonly name: string;
  readonly version: string;
  readonly license?: string;
  readonly dependencies?: Readonly<Record<string, string>>;
}

/** The licences of a package and of all that it depends on, which must travel with a bundle of it. */
export function notices(folder: string): string {
  const folders = new Set([realpathSync(folder)]);
  const texts = [];
  for (const each of folders) {
    const { name, version, license, dependencies } = JSON.parse(
      readFileSync(join(each, "package.json"), "utf8"),
    ) as Manifest;
    for (const dependency of Object.keys(dependencies ?? {})) folders.add(installed(dependency, each));
    if (name.startsWith("@rb/")) continue;
    const files = readdirSync(each).filter((file) => /^(licen[cs]e|notice|copying)/i.test(file));
    const heading = `==== ${name} ${version} (${license ?? "see below"})`;
    texts.push([heading, ...files.map((file) => readFileSync(join(each, file), "utf8").trim())].join("\n\n"));
  }
  const own = readFileSync(new URL("../../LICENSE", import.meta.url), "utf8").trim();
  return `${[`==== rb\n\n${own}`, ...texts.sort()].join("\n\n")}\n`;
}

function installed(name: string, from: string): string {
  const folder = join(from, "node_modules", name);
  if (existsSync(folder)) return realpathSync(folder);
  if (dirname(from) === from) throw new Error(`${name} is not installed.`);
  return installed(name, dirname(from));
}
