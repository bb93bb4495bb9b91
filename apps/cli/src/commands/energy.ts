import { columnUnit } from "@rb/analysis";
import type { Command } from "commander";
import { rounded } from "../format.js";
import { jsonOption, load, setOption, tellIfNative } from "../run-file.js";
import { print, printJson, table } from "../terminal.js";

export function addEnergy(program: Command): void {
  program
    .command("energy")
    .description("energies, pressure and forces of a run file's starting state")
    .argument("<file>", "the run file")
    .addOption(setOption())
    .addOption(jsonOption())
    .action(async (file: string, { json, set }: { json?: boolean; set?: Record<string, string> }) => {
      const simulation = await load(file, { set });
      tellIfNative(simulation);
      const report = await simulation.energy();
      if (json) return printJson({ ...report, largestShift: simulation.largestShift ?? null });
      const row = (label: string, value: number, column = "potential"): string[] => [
        label,
        rounded(value, 10),
        columnUnit(simulation.system.units, column),
      ];
      const energies = Object.entries(report.energy).flatMap(([term, energy]) => {
        const parts = Object.entries(report.energyParts).filter(([name]) => name.startsWith(`${term}.`));
        return [row(term, energy), ...(parts.length > 1 ? parts.map(([name, value]) => row(`  ${name}`, value)) : [])];
      });
      const rows = [
        ...energies,
        row("kinetic, translational", report.kineticEnergy.translational),
        row("kinetic, rotational", report.kineticEnergy.rotational),
        ...(report.pressure === null ? [] : [row("pressure", report.pressure, "pressure")]),
        ["degrees of freedom", String(report.degreesOfFreedom)],
      ];
      print(`${table(rows, "lrl")}\n\n--json adds the virial, the pressure tensor, forces and torques.`);
    });
}
