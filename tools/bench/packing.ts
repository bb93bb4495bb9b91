// Times the packing of water at its liquid density, to show that the time grows as the number of molecules.
// Usage: npx tsx tools/bench/packing.ts [COUNT ...]
import { cpus } from "node:os";
import { createSimulation } from "@rb/simulation";

const given = process.argv.slice(2).map(Number);
if (!given.every((count) => Number.isInteger(count) && count >= 100)) throw new Error("Give counts from 100 up.");

async function secondsToPack(count: number): Promise<number> {
  const before = process.cpuUsage();
  await createSimulation({ system: { pack: { tip4p: count }, density: 997 }, forces: { lj: false, coulomb: false } });
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

await secondsToPack(1000);
console.log(`TIP4P water at 997 kg/m³, on ${cpus()[0].model}.\n`);
console.log("| Molecules | CPU seconds | µs a molecule |\n|---|---|---|");
for (const count of given.length > 0 ? given : [10_000, 100_000]) {
  const seconds = await secondsToPack(count);
  console.log(`| ${count} | ${seconds.toFixed(1)} | ${((1e6 * seconds) / count).toFixed(0)} |`);
}
