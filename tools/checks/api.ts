// Compares what each built package exports with its committed snapshot. `--update` rewrites the snapshots.
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { CompilerState, Extractor, ExtractorConfig, ExtractorLogLevel } from "@microsoft/api-extractor";

const update = process.argv.includes("--update");
const silent = { default: { logLevel: ExtractorLogLevel.None } };

const configs = readdirSync("packages").flatMap((name) => {
  const folder = resolve("packages", name);
  const manifest = resolve(folder, "package.json");
  const { exports } = JSON.parse(readFileSync(manifest, "utf8")) as { exports: Record<string, { types?: string }> };
  mkdirSync(resolve(folder, "api"), { recursive: true });
  return Object.values(exports).flatMap(({ types }) => (types ? [configure(folder, manifest, types)] : []));
});

function configure(folder: string, manifest: string, types: string): ExtractorConfig {
  const entry = resolve(folder, types);
  const compilerOptions = { target: "ES2023", module: "ESNext", moduleResolution: "bundler", strict: true, types: [] };
  return ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: manifest,
    configObject: {
      projectFolder: folder,
      mainEntryPointFilePath: entry,
      newlineKind: "lf",
      compiler: { overrideTsconfig: { compilerOptions, files: [entry] }, skipLibCheck: true },
      apiReport: {
        enabled: true,
        includeForgottenExports: true,
        reportFileName: basename(types, ".d.ts"),
        reportFolder: resolve(folder, "api"),
        reportTempFolder: resolve("node_modules/.cache/api", basename(folder)),
      },
      messages: { compilerMessageReporting: silent, extractorMessageReporting: silent, tsdocMessageReporting: silent },
    },
  });
}

const additionalEntryPoints = configs.map((config) => config.mainEntryPointFilePath);
const compilerState = CompilerState.create(configs[0], { additionalEntryPoints });
for (const config of configs) {
  const { apiReportChanged } = Extractor.invoke(config, {
    compilerState,
    localBuild: update,
    messageCallback: (message) => (message.handled = true),
  });
  if (!apiReportChanged || update) continue;
  console.error(`The exports of ${config.mainEntryPointFilePath} changed. If that is meant: npm run snapshots`);
  process.exitCode = 1;
}
