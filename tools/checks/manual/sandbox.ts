import { execFile } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { loadSimulation } from "@rb/simulation/node";

export const RB = resolve("apps/cli/dist/index.js");
const INPUTS = resolve("tools/checks/manual/inputs");
const LONGEST_MILLISECONDS = 600_000;

/** Runs Node in a folder, and throws the end of its output if it fails. */
export function runNode(folder: string, args: readonly string[]): Promise<void> {
  return new Promise((done, fail) => {
    const options = { cwd: folder, timeout: LONGEST_MILLISECONDS, maxBuffer: 2 ** 28 };
    execFile(process.execPath, args, options, (error, stdout, stderr) => {
      if (error) fail(new Error(`exit status ${String(error.code)}\n${stdout.slice(-600)}${stderr.slice(-1200)}`));
      else done();
    });
  });
}

/** A temporary project in which the built packages are installed, with the files that the manual supposes. */
export class Sandbox {
  /** The TypeScript files that were saved here, each with the place of its snippet. */
  readonly typed = new Map<string, string>();
  readonly root = mkdtempSync(join(tmpdir(), "rb-manual-"));
  private readonly inputs = join(this.root, "inputs");

  static async create(): Promise<Sandbox> {
    if (!existsSync(RB)) throw new Error("Build the packages first: npm run bundle");
    const sandbox = new Sandbox();
    const { root, inputs } = sandbox;
    writeFileSync(join(root, "package.json"), '{ "type": "module" }');
    mkdirSync(join(root, "node_modules/@rb"), { recursive: true });
    for (const name of readdirSync("packages"))
      symlinkSync(resolve("packages", name), join(root, "node_modules/@rb", name), "junction");

    const filter = (path: string): boolean => !["node_modules", "out"].includes(basename(path));
    cpSync("examples", inputs, { recursive: true, filter });
    cpSync("examples", join(inputs, "examples"), { recursive: true, filter });
    cpSync(INPUTS, inputs, { recursive: true });
    for (const name of ["make-out.yaml", "make-other-engine.yaml"])
      await (await loadSimulation(join(inputs, name))).run();
    cpSync(join(inputs, "other-engine/traj.xtc"), join(inputs, "traj.xtc"));
    await runNode(inputs, [RB, "convert", "other-engine/state.rbc", "conf.gro"]);
    return sandbox;
  }

  newFolder(): string {
    return mkdtempSync(join(this.root, "try-"));
  }

  /** Copies those of the named files and folders that are known, unless the folder has its own. */
  provide(folder: string, paths: readonly string[]): void {
    const known = readdirSync(this.inputs);
    for (const [name] of paths.map((path) => path.split("/")))
      if (known.includes(name) && !existsSync(join(folder, name)))
        cpSync(join(this.inputs, name), join(folder, name), { recursive: true });
  }

  /** The text of a file that a page has saved, or else of a known one. */
  read(folder: string, name: string): string {
    return readFileSync(join(existsSync(join(folder, name)) ? folder : this.inputs, name), "utf8");
  }

  remove(): void {
    rmSync(this.root, { recursive: true, force: true });
  }
}
