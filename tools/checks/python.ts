// Installs the Python client with pip, and checks it with conda-forge's Python. Run: npm run test:python
// Arguments go to pytest, except --bench, which times its calls instead.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { environmentOf } from "../bench/peers/engines.js";

const root = join(import.meta.dirname, "..", "..");
const bin = join(environmentOf("python"), "bin");
const installed = mkdtempSync(join(tmpdir(), "rb-python-"));
const env = {
  ...process.env,
  PATH: `${bin}${delimiter}${process.env.PATH ?? ""}`,
  PYTHONPATH: installed,
  OMP_NUM_THREADS: "1",
  RB_COMMAND: [process.execPath, join(root, "apps/cli/dist/index.js")].map((word) => JSON.stringify(word)).join(" "),
};
const passes = (args: string[], PYTHONPATH = installed): boolean =>
  spawnSync(join(bin, "python"), args, {
    cwd: join(root, "apps/python"),
    env: { ...env, PYTHONPATH },
    stdio: "inherit",
  }).status === 0;

const install = "-m pip install --quiet --no-index --no-deps --no-build-isolation --root-user-action ignore .";
const linters = ["-m ruff check", "-m ruff format --check", "-m mypy"];
const args = process.argv.slice(2);
const results = [
  passes([...install.split(" "), "--target", installed]),
  ...(args.includes("--bench")
    ? [passes(["bench.py"])]
    : [...linters.map((linter) => passes(linter.split(" "), "")), passes(["-m", "pytest", "-q", ...args])]),
];
rmSync(installed, { recursive: true });
process.exitCode = results.every(Boolean) ? 0 : 1;
