import { Option, type Command } from "commander";
import { countOption, jsonOption, setOption } from "../run-file.js";
import type { ExchangeFlags } from "../studies/exchange.js";

export function addExchange(program: Command): void {
  program
    .command("exchange")
    .description("run a run file's last stage as replica exchange in temperature, with a free-energy profile by WHAM")
    .argument("<file>", "the run file")
    .requiredOption("--temperatures <list>", "like 280K,300K,320K; or FROM:TO:COUNT, like 273K:600K:10")
    .addOption(
      new Option("--spacing <rule>", "of FROM:TO:COUNT: equal ratios, as by default, or equal steps of 1/T").choices([
        "geometric",
        "inverse",
      ]),
    )
    .option("--every <interval>", "between attempts to swap: steps, or a time like 1ps", "100")
    .option("--coordinate <KIND:SITES>", "like torsion:6,8,14,16 or distance:0,5 or x:0, with sites from 0")
    .addOption(setOption())
    .option("--out <directory>", "by default NAME.exchange beside the run file")
    .addOption(
      new Option("--resume", "go on from the checkpoint, or only analyse a finished run").conflicts("overwrite"),
    )
    .option("--overwrite", "replace an earlier exchange")
    .addOption(countOption("--jobs <N>", "how many threads; by default one a core"))
    .addOption(jsonOption())
    .optionsGroup("The profile along the coordinate:")
    .option("--at <temperature>", "by default the lowest")
    .option("--range <FROM:TO>", "in nm or degrees; by default all but the rarest values")
    .addOption(countOption("--bins <N>", "how many; by default 24"))
    .option("--discard <share>", "of the samples, left out at the start; by default 0.1")
    .action(async (file: string, flags: ExchangeFlags) =>
      (await import("../studies/exchange.js")).exchange(file, flags),
    );
}
