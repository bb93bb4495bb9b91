// npm runs this when it installs rb from git. It cannot resolve `workspace:`, so the root ships one bundle.
// This file is plain JavaScript and imports nothing of ours, as it runs before anything is installed.
import { execFileSync } from "node:child_process";
import process from "node:process";

// pnpm runs it too, in each install of the workspace, including the one below.
if (!process.env.npm_config_user_agent?.startsWith("pnpm")) {
  // A global install hands its settings down, and CI lets pnpm replace npm's node_modules without asking.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^npm_config_(global|prefix|location)$/i.test(name),
  );
  const env = { ...Object.fromEntries(inherited), CI: "true", TURBO_TELEMETRY_DISABLED: "1" };
  const npm = (...args) =>
    execFileSync(process.execPath, [process.env.npm_execpath, ...args], { env, stdio: ["ignore", 2, 2] });
  npm("run", "-s", "bundle");
  npm("run", "-s", "pnpm", "--", "exec", "tsup", "--silent", "--config", "tools/release/bundle.config.ts");
}
