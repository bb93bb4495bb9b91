import { isReal, operandsOf, type Block, type Node, type Statement } from "../kernel/program.js";

/** A value to work out, or a statement to print. */
export type Step = Node | Statement;

/** What a node is worked out from, or `undefined` if it has been printed or belongs before the block. */
type InputsOf = (node: Node) => readonly Node[] | undefined;

/** Cycles until a result is ready, roughly. Other arithmetic takes 4 on reals and 1 on integers. */
const LATENCY: Partial<Record<Node["operation"], number>> = {
  sqrt: 15,
  div: 12,
  gather: 8,
  load: 6,
  broadcast: 6,
  shuffle: 1,
  select: 1,
  get: 0,
  constant: 0,
};
/** Vector instructions a cycle. A higher guess hides more waiting, but keeps more values than there are registers. */
const PACE = 2;

/**
 * Orders the statements between a block's branches and loops, and the values that they need. A processor looks only some dozens of instructions ahead,
 * and those that wait for a root or a division would fill that window. So each step is put off until its inputs are
 * about ready, and later work takes its place. No result changes.
 */
export function* schedule(block: Block, inputsOf: InputsOf): Generator<Step> {
  const run: Statement[] = [];
  for (const statement of block) {
    if ("condition" in statement) yield* [...scheduleRun(run.splice(0), inputsOf), statement];
    else run.push(statement);
  }
  yield* scheduleRun(run, inputsOf);
}

function scheduleRun(run: Block, inputsOf: InputsOf): Step[] {
  const steps: { step: Step; time: number }[] = [];
  const ready = new Map<Node, number>();
  /** When each variable was last touched, and the memory last loaded, stored and added to. */
  const touched = new Map<number, number>();
  let [loaded, stored, added] = [0, 0, 0];
  let clock = 0;

  function after(nodes: readonly Node[], earliest = 0): number {
    for (const node of nodes) earliest = Math.max(earliest, readyAt(node));
    return Math.max(earliest, clock);
  }

  function enter(node: Node, step: Step, time: number): void {
    steps.push({ step, time });
    const latency = LATENCY[node.operation] ?? (isReal(node.type) ? 4 : 1);
    if (node.lanes > 1 && latency > 0) clock++;
    ready.set(node, time + PACE * latency);
  }

  function readyAt(node: Node): number {
    const inputs = ready.has(node) ? undefined : inputsOf(node);
    if (inputs) enter(node, node, after(inputs));
    return ready.get(node) ?? 0;
  }

  for (const statement of run) {
    if (statement.kind === "read") {
      const { node } = statement;
      const variable = node.operation === "get" ? node.detail[0] : undefined;
      const time = after(node.operands, variable === undefined ? stored : touched.get(variable));
      if (variable === undefined) loaded = Math.max(loaded, time);
      else touched.set(variable, time);
      enter(node, statement, time);
      continue;
    }
    const earliest = statement.kind === "set" ? touched.get(statement.variable) : Math.max(loaded, stored, added);
    const time = after(operandsOf(statement), earliest);
    steps.push({ step: statement, time });
    if (statement.kind === "set") touched.set(statement.variable, time);
    else if (statement.kind === "store" && statement.how !== "store") [added, clock] = [time, clock + 2];
    else stored = time;
  }
  return steps.sort((a, b) => a.time - b.time).map(({ step }) => step);
}
