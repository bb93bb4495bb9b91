import type { Box } from "@rb/core";
import { norm } from "@rb/math";
import { createSimulation, type Simulation, type SimulationOptions } from "@rb/simulation";
import { quietly, splitSettings, type StageSettings } from "../settings.js";
import { checkShapes, dataFile } from "./data.js";
import { interactions } from "./pairs.js";
import { stageCommands, type Movers } from "./stages.js";
import { inert, line, Target } from "./target.js";

/** A smaller net charge comes from rounding, and its background has no pressure to speak of. */
const ROUNDED_CHARGE = 0.1;

export interface LammpsExport {
  /** The text of each file, in pieces, as `writeFile` of `node:fs/promises` takes it. */
  readonly files: Readonly<Record<"in.lammps" | "system.data", Iterable<string>>>;
  /** Which method stands in for ours, and whatever else differs. */
  readonly notes: readonly string[];
}

/**
 * A script and a data file with which LAMMPS runs a simulation's stages. Minimisations before the first dynamics are
 * done here, and with no dynamics the script gives the energy. Throws an `InputError` that names all that cannot be expressed.
 */
export async function exportLammps(simulation: Simulation, options: SimulationOptions = {}): Promise<LammpsExport> {
  const again = (runFile: object): Promise<Simulation> => createSimulation(runFile, quietly(options));
  const given = simulation.settings.stages as Partial<StageSettings>[];
  if (!given.some(({ integrator }) => integrator)) {
    const energyOnly = { name: "energy in LAMMPS", integrator: { timestep: 0.001 }, steps: 0 };
    return exportLammps(await again({ ...simulation.settings, stages: [...given, energyOnly] }), options);
  }
  const { system, header, stages } = splitSettings(simulation);
  const target = new Target(simulation.system);
  const first = stages.findIndex(({ integrator }) => integrator);
  const { forces } = stages[first] as StageSettings;
  const { commands, diameters } = await interactions(target, simulation, forces);
  const { box } = simulation.state;
  if (box) checkShapes(target, box, diameters);
  else target.refuse("open space (give system.box)");
  if (header.dimensions !== 3) target.refuse("two dimensions");

  const sizes = simulation.system.moleculeTypes.map(({ sites }) => sites.length);
  const movers: Movers = diameters
    ? ["ellipsoids"]
    : (["bodies", "atoms"] as const).filter((kind) => sizes.some((size) => size > 1 === (kind === "bodies")));
  const runs = stages.slice(first).flatMap((stage, k) => {
    if (JSON.stringify(stage.forces) !== JSON.stringify(forces))
      target.refuse("forces that change from stage to stage");
    if (stage.integrator)
      return stageCommands(target, stage as StageSettings, first + k, movers, header.seed as number);
    target.refuse("a minimisation after dynamics");
    return [];
  });
  const netCharge = simulation.system.sites.charge.reduce((sum, charge) => sum + charge, 0);
  if (Math.abs(netCharge) > ROUNDED_CHARGE && commands.some((command) => command.startsWith("kspace_style"))) {
    target.notes.add("The pressure of LAMMPS lacks the share of the background that cancels the net charge.");
    if (stages.some(({ barostat }) => barostat)) target.refuse("a barostat for a system with a net charge");
  }
  target.throwRefusals();

  let start = simulation;
  if (first > 0) {
    // With no steps, the first dynamics only settles how the velocities are drawn.
    const leadIn = [...stages.slice(0, first), { ...stages[first], steps: 0 }];
    start = await again({ ...header, system, stages: leadIn });
    await start.run();
    target.notes.add(
      "rb has done the minimisation, since LAMMPS does not keep bodies rigid in one. The data file holds its result.",
    );
  }
  target.notes.add(
    `LAMMPS works in its units ${target.scales.style}, counts steps from 0, and writes log.lammps and restart files of its own. The logs stage-N.csv are in the units of rb.`,
  );
  if (movers.includes("bodies")) {
    target.notes.add("In each stage's first row of log.lammps, fix rigid only guesses the pressure.");
  }
  const notes = [...target.notes];
  const script = [
    "# Written by rb. Run it with: mpirun -np N lmp -in in.lammps",
    ...notes.map((note) => `# ${inert(note)}`),
    `\nunits ${target.scales.style}\natom_style ${diameters ? "ellipsoid" : "full"}\nboundary p p p`,
    ...(movers.includes("bodies") ? ["special_bonds lj/coul 0 0 0"] : []),
    "read_data system.data\n",
    ...commands,
    ...groups(target, movers),
    "neigh_modify delay 0 every 1 check yes",
    `thermo_style custom step time pe evdwl ecoul elong ${diameters ? "v_kinetic v_total" : "ke etotal"} temp press vol`,
    "thermo_modify norm no format float %.12g",
    ...runs,
  ];
  const frame = start.frame({ velocities: true });
  const data = { [Symbol.iterator]: () => dataFile(target, frame, start.state, box as Box, diameters) };
  return { files: { "in.lammps": [`${script.join("\n")}\n`], "system.data": data }, notes };
}

function groups({ system, typeOf, scales }: Target, movers: Movers): string[] {
  if (movers.includes("ellipsoids")) {
    return [
      "# Temp is of the translations alone, as the pressure needs it.",
      "compute spin all erotate/asphere\nvariable kinetic equal ke+c_spin\nvariable total equal etotal+c_spin",
      "compute turn all property/atom quatw quati quatj quatk",
      "compute size all property/atom shapex shapey shapez",
    ];
  }
  const commands = movers.map((kind) => {
    const types = typeOf.filter(({ length }) => length > 1 === (kind === "bodies")).flat();
    return line("group", kind, "type", ...new Set(types));
  });
  if (!movers.includes("bodies")) return commands;
  const reach = system.moleculeTypes
    .flatMap(({ bodies }) => bodies[0].offsets)
    .reduce((most, r) => Math.max(most, norm(r)), 0);
  return [
    "# The bonds have no energy: they keep a molecule's sites from interacting.",
    "bond_style zero\nbond_coeff *",
    // The process that owns a body must see all of its sites.
    line("comm_modify cutoff", Number((2.2 * reach * scales.length).toPrecision(3))),
    ...commands,
  ];
}
