import type { MethodChoice } from "@rb/core";
import { Random } from "@rb/math";
import { stageConditions } from "@rb/simulation";
import type { StageSettings } from "../settings.js";
import { inert, line, type Target } from "./target.js";

/** What the system is made of, to LAMMPS. Lone atoms cannot be in `fix rigid`. */
export type Movers = readonly ("bodies" | "atoms" | "ellipsoids")[];

/** Time steps, where our method has no time that LAMMPS's could take. */
const [BATH_STEPS, BAROSTAT_STEPS] = [100, 1000];
const BAROSTAT_OPTIONS = ["method", "pressure", "scaling", "axes", "every", "couplingTime", "compressibility"];

export function stageCommands(
  target: Target,
  stage: StageSettings,
  index: number,
  movers: Movers,
  seed: number,
): string[] {
  const { name, integrator, steps } = stage;
  target.allowOnly("a stage", stage, [
    "name",
    "integrator",
    "thermostat",
    "barostat",
    "steps",
    "constraints",
    "forces",
    "output",
  ]);
  const random = new Random(seed, index, "lammps");
  const fixes = motion(target, stage, movers, () => Math.ceil(random.uniform() * 9e8));
  const { before, after } = output(target, stage.output, index, movers);
  return [
    `\n# Stage ${index + 1}: ${inert(name).slice(0, 80)}.`,
    line("timestep", integrator.timestep * target.scales.time),
    ...fixes.flatMap((fix, k) => [`fix move${k} ${fix}`, ...amendments(`move${k}`, fix, movers)]),
    ...before,
    line("run", steps),
    ...after,
    ...fixes.map((_, k) => `unfix move${k}`),
  ];
}

/** What each fix needs besides, to hold the right temperature and pressure. */
function amendments(id: string, fix: string, movers: Movers): string[] {
  // Atoms among molecules have no momentum of their own to keep.
  if (fix.startsWith("atoms nvt") && movers.length > 1) return [`compute_modify ${id}_temp extra/dof 0`];
  // Its own pressure would count the rotations as well.
  return fix.startsWith("all nph/asphere") ? [`fix_modify ${id} temp thermo_temp`] : [];
}

const FREE = { bodies: "bodies rigid/nve/small molecule", atoms: "atoms nve", ellipsoids: "all nve/asphere" };

/** The fixes that move a stage's bodies, each from its group on. */
function motion(target: Target, stage: StageSettings, movers: Movers, seed: () => number): string[] {
  const { integrator, thermostat } = stage;
  const timestep = integrator.timestep * target.scales.time;
  const rotor = (integrator.rotor as MethodChoice | undefined)?.method;
  const styles = { bodies: "fix rigid/small", atoms: "fix nve", ellipsoids: "fix nve/asphere" };
  target.notes.add(
    `The second-order velocity Verlet of ${movers.map((kind) => styles[kind]).join(" and ")}, or of its thermostatted form, stands in for the integrator ${integrator.method}${rotor ? ` with the rotor ${rotor}` : ""}, at the same time step.`,
  );
  const pressure = pressureControl(target, stage, movers, timestep);
  if (!thermostat) {
    if (pressure) target.refuse("a barostat with no thermostat");
    return movers.map((kind) => FREE[kind]);
  }

  checkThermostat(target, stage, thermostat);
  const { method, temperature, finalTemperature = temperature, friction } = thermostat;
  const ramp = line(temperature as number, finalTemperature as number);
  // A chain would count an ellipsoid's spin about its axis, which no torque ever heats, and so run hot.
  if (movers.includes("ellipsoids") || (method === "langevin" && !pressure)) {
    const damping = method === "langevin" ? target.scales.time / (friction as number) : BATH_STEPS * timestep;
    const likeness =
      method === "langevin" ? "the same friction and other random numbers" : `a damping time of ${BATH_STEPS} steps`;
    target.notes.add(`The Langevin bath of LAMMPS stands in for the thermostat ${method}, with ${likeness}.`);
    if (movers.includes("bodies")) {
      target.notes.add("The random forces of fix rigid enter its pressure, which is then far noisier than rb's.");
    }
    return movers.flatMap((kind) => {
      const bath = line("langevin", ramp, damping, seed());
      if (kind === "bodies") return [`bodies rigid/small molecule ${bath}`];
      if (kind === "atoms") return [FREE.atoms, `atoms ${bath}`];
      return [pressure ? `all nph/asphere ${pressure}` : FREE.ellipsoids, `all ${bath} angmom 1`];
    });
  }

  if (temperature === 0 || finalTemperature === 0) target.refuse(`${method} at a temperature of 0`);
  target.notes.add(
    `A Nose-Hoover chain with a time of ${BATH_STEPS} steps stands in for the thermostat ${method} and its options.`,
  );
  const [ensemble, coupling] = [
    pressure ? "npt" : "nvt",
    line("temp", ramp, BATH_STEPS * timestep, ...(pressure ? [pressure] : [])),
  ];
  return movers.map((kind) =>
    kind === "bodies" ? `bodies rigid/${ensemble}/small molecule ${coupling}` : `atoms ${ensemble} ${coupling}`,
  );
}

/** Only a bath that is there to set the temperature can have another in its place. */
function checkThermostat(target: Target, stage: StageSettings, thermostat: MethodChoice): void {
  const { method, friction } = thermostat;
  const steady = { ...stage, barostat: undefined, thermostat: { ...thermostat, finalTemperature: undefined } };
  if (method === "langevin") {
    target.allowOnly("langevin", thermostat, ["method", "temperature", "finalTemperature", "friction"]);
    if (friction === 0) target.refuse("langevin with no friction");
  } else if (
    method === "hydrodynamic" ||
    (method !== "berendsen" && stageConditions(steady).ensemble !== "canonical")
  ) {
    target.refuse(`the thermostat ${method}`);
  }
}

function pressureControl(
  target: Target,
  { barostat }: StageSettings,
  movers: Movers,
  timestep: number,
): string | undefined {
  if (!barostat) return undefined;
  if (!["monte-carlo", "cell-rescaling"].includes(barostat.method)) target.refuse(`the barostat ${barostat.method}`);
  else target.allowOnly("a barostat", barostat, BAROSTAT_OPTIONS);
  if (movers.length > 1) target.refuse("a barostat for a mixture of molecules and lone atoms");
  target.notes.add(
    `The Martyna-Tobias-Klein barostat with a time of ${BAROSTAT_STEPS} steps stands in for ${barostat.method}, along the same axes.`,
  );
  const value = (barostat.pressure as number) * target.scales.pressure;
  const coupling = line(value, value, BAROSTAT_STEPS * timestep);
  const axes = ["x", "y", "z"].filter((axis) => (barostat.axes as string[] | undefined)?.includes(axis));
  const together = axes.filter(
    (axis) => barostat.scaling === "isotropic" || (barostat.scaling === "semi-isotropic" && axis !== "z"),
  );
  if (together.length === 3) return `iso ${coupling}`;
  return line(...axes.map((axis) => `${axis} ${coupling}`), "couple", together.length > 1 ? together.join("") : "none");
}

/** Files have names of our making, so that no text of the run file is in a command. */
function output(
  target: Target,
  { log, trajectory, checkpoint, analyses }: StageSettings["output"],
  index: number,
  movers: Movers,
): { before: string[]; after: string[] } {
  const stem = `stage-${index + 1}`;
  const before = [
    line("thermo", log ? log.every : 0),
    checkpoint ? line("restart", checkpoint.every, "a.restart b.restart") : "restart 0",
  ];
  const after = checkpoint ? [`write_restart ${stem}.restart`] : [];
  if (log) {
    before.push(...csvLog(target, log.every, `${stem}.csv`, movers));
    after.push("unfix log");
  }
  if (log && log.columns.length > 0) target.notes.add(`The log lacks the columns ${log.columns.join(", ")}.`);
  if (analyses)
    target.notes.add(
      `The analyses ${Object.keys(analyses).join(", ")} do not run in LAMMPS: use rb analyze on its trajectory.`,
    );
  const isEllipsoid = movers.includes("ellipsoids");
  trajectory.forEach(({ every, select, velocities }, k) => {
    const file = `${stem}${k > 0 ? `-${k + 1}` : ""}.lammpstrj`;
    const own = isEllipsoid ? "c_turn[*] c_size[*]" : "mol q";
    const names = isEllipsoid
      ? ["quatw", "quati", "quatj", "quatk"].map((name, c) => `colname c_turn[${c + 1}] ${name}`)
      : [];
    if (isEllipsoid) names.push(...["x", "y", "z"].map((axis, c) => `colname c_size[${c + 1}] shape${axis}`));
    before.push(
      line(`dump frames${k} all custom`, every, file, `id type mass xu yu zu ${own}${velocities ? " vx vy vz" : ""}`),
      line(`dump_modify frames${k} sort id units yes time yes format float %.9g`, ...names),
    );
    after.push(`undump frames${k}`);
    const isPart = select !== "all";
    target.notes.add(`A trajectory goes to ${file}${isPart ? ", with every site in place of its selection" : ""}.`);
  });
  return { before, after };
}

/** A log in our units, for `rb analyze`. It has no row for the start, where fix rigid only guesses the pressure. */
function csvLog({ scales }: Target, every: number, file: string, movers: Movers): string[] {
  const [kinetic, total] = movers.includes("ellipsoids") ? ["v_kinetic", "v_total"] : ["ke", "etotal"];
  const over = (name: string, factor: number): string => `$(${name}/${line(factor)}:%.12g)`;
  const columns = {
    step: "$(step:%.0f)",
    time: over("time", scales.time),
    potential: over("pe", scales.energy),
    kinetic: over(kinetic, scales.energy),
    total: over(total, scales.energy),
    temperature: over("temp", 1),
    pressure: over("press", scales.pressure),
    volume: over("vol", scales.length ** 3),
  };
  return [
    `variable row equal (floor(step/${every})+1)*${every}`,
    `fix log all print v_row "${Object.values(columns).join()}" file ${file} screen no title ${Object.keys(columns).join()}`,
  ];
}
