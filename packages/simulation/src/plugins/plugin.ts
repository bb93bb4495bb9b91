import { InputError, methodFault, RunError, type Method } from "@rb/core";
import { BUILT_IN, type MethodSource } from "../registry.js";
import { Entry } from "../run-file/entry.js";
import { firstLine } from "./method-errors.js";
import { guardMethod } from "./guard-method.js";
import { isRecord } from "./shape.js";

const API_VERSION = 1;
const SHAPE = `Write: export default { apiVersion: ${API_VERSION}, methods: [...] }.`;

/** The default export of a module that a run file lists under `plugins`. */
export interface Plugin {
  readonly apiVersion: 1;
  readonly methods: readonly Method[];
}

/** Imports the module that an entry of `plugins` names. */
export type LoadPlugin = (name: string) => Promise<unknown>;

/** Runs `action`. The engine reports a state that a plug-in has spoilt as a blow-up, so this puts the cause first. */
export async function namingPlugins<Result>(
  plugins: readonly MethodSource[],
  action: () => Promise<Result>,
): Promise<Result> {
  for (const { last } of plugins) last.fault = undefined;
  try {
    return await action();
  } catch (error) {
    const fault = plugins.find(({ last }) => last.fault)?.last.fault;
    if (!fault || !(error instanceof RunError) || error.problem.reason.includes(fault.reason)) throw error;
    throw new RunError({ reason: `${fault.reason} ${error.problem.reason}`, cure: fault.cure });
  }
}

/** @param list Where the names were written. A module that is listed twice counts once. */
export async function loadPlugins(names: readonly string[], list: Entry, load?: LoadPlugin): Promise<MethodSource[]> {
  const loaded = new Map<unknown, MethodSource>();
  for (const [index, name] of names.entries()) {
    const entry = list.at(index);
    if (!load) {
      const cure = "If you trust it, pass loadPlugin, or use loadSimulation of @rb/simulation/node.";
      throw entry.error(`The plug-in "${name}" is code, and this program loads none.`, cure);
    }
    try {
      const module = await load(name);
      if (!loaded.has(module))
        loaded.set(module, { name, ...guarded(methodsOf(module), `the plug-in "${name}"`, entry) });
    } catch (error) {
      const { reason, cure } =
        error instanceof InputError
          ? error.problem
          : { reason: `Importing it threw ${firstLine(error)}.`, cure: "Correct it. Run it with node to see where." };
      throw Object.assign(entry.error(`The plug-in "${name}" cannot be used. ${reason}`, cure), { cause: error });
    }
  }
  return [...loaded.values()];
}

function methodsOf(module: unknown): unknown[] {
  const plugin = isRecord(module) ? module.default : undefined;
  if (!isRecord(plugin)) throw new InputError({ reason: "Its default export is missing or no object.", cure: SHAPE });
  const { apiVersion, methods } = plugin;
  if (typeof apiVersion === "number" && apiVersion > API_VERSION) {
    const reason = `It has apiVersion ${apiVersion}, and this release knows up to ${API_VERSION}.`;
    throw new InputError({ reason, cure: "Upgrade rb, or use an older release of the plug-in." });
  }
  if (apiVersion !== API_VERSION) throw new InputError({ reason: "It has no valid apiVersion.", cure: SHAPE });
  if (!Array.isArray(methods)) throw new InputError({ reason: "It has no list of methods.", cure: SHAPE });
  return methods as unknown[];
}

/** The option `methods`, and the others whose factories were `called`, checked like those of a plug-in. */
export function programMethods(methods: readonly Method[] = [], called: readonly Method[] = []): MethodSource {
  if (!Array.isArray(methods)) {
    throw new InputError({ reason: "The option methods is no list.", cure: "Write methods: [mine]." });
  }
  const listed: readonly unknown[] = methods;
  const used = new Set(called.flatMap((method) => [method, ...(method.uses ?? [])]));
  const unlisted = [...used].filter((method) => !BUILT_IN.includes(method) && !listed.includes(method));
  return guarded([...listed, ...unlisted], "this program", Entry.of(null));
}

function guarded(given: readonly unknown[], owner: string, entry: Entry): MethodSource {
  const last: MethodSource["last"] = {};
  const methods = Array.from(given, (method, index) => {
    const fault = methodFault(method);
    if (fault === undefined) return guardMethod(method as Method, owner, (problem) => (last.fault = problem));
    const which = isRecord(method) && typeof method.name === "string" ? `"${method.name}"` : index;
    throw new InputError({ reason: `The method ${which} is malformed: ${fault}.`, cure: "Correct it." });
  });
  return { owner, entry, last, methods };
}
