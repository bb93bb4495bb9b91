// Runs the tests on the current Node, from conda-forge. Arguments go to vitest. Run: npm run test:current-node
import { spawnSync } from "node:child_process";
import { delimiter, dirname, join } from "node:path";
import { environmentOf, execute } from "../bench/peers/engines.js";

const node = join(environmentOf("node"), "bin", "node");
console.log(`Testing on Node ${execute(node, ["--version"], ".").stdout.trim()}`);
const vitest = join(import.meta.dirname, "..", "..", "node_modules", "vitest", "vitest.mjs");
const env = { ...process.env, RB_SHORT_TESTS: "1", PATH: `${dirname(node)}${delimiter}${process.env.PATH ?? ""}` };
process.exitCode = spawnSync(node, [vitest, "run", ...process.argv.slice(2)], { env, stdio: "inherit" }).status ?? 1;
