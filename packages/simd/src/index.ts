export { Algebra, type Expression, type Weighted } from "./expression/algebra.js";
export { differentiate } from "./expression/differentiate.js";
export { evaluate } from "./expression/evaluate.js";
export { ExpressionError } from "./expression/expression-error.js";
export { fitPolynomial } from "./expression/fit-polynomial.js";
export { parse } from "./expression/parse.js";
export { substitute, variablesOf } from "./expression/variables.js";
export type { Code, Leave, NumberArray, TypeOf, Variable } from "./kernel/code.js";
export { acos, atan2, cos, erf, erfc, exp, log, polynomial, sin, tanh } from "./kernel/functions.js";
export { eachGroup, Items } from "./kernel/items.js";
export { solveLinear } from "./kernel/linear-system.js";
export { lower } from "./kernel/lower.js";
export type { Argument, Arguments, Formals, Parameter } from "./kernel/parameters.js";
export { Pointer } from "./kernel/pointer.js";
export { bytesOf, range, type Integer, type NumberType, type Real } from "./kernel/program.js";
export { gather, recordsOf, scatter, transpose } from "./kernel/records.js";
export { Triple } from "./kernel/triple.js";
export { join, shuffle, sumOf, type Int, type Mask, type Operand, type Value } from "./kernel/value.js";
export { NativeError } from "./native/native-error.js";
export { nativeTarget, type NativeTarget } from "./native/native-target.js";
export { hasRoomForMemories, memoryLimits, UNGUARDED_FLAG } from "./runtime/address-space.js";
export { Arena } from "./runtime/arena.js";
export { keepWithin, roomForWorkers, type WorkerRoom } from "./runtime/common-memory.js";
export { availableThreads } from "./runtime/host-threads.js";
export { Leftovers } from "./runtime/leftovers.js";
export { MemoryError } from "./runtime/memory.js";
export { copyNumbers, mirrorOf, perTeam } from "./runtime/per-team.js";
export { Sums } from "./runtime/sums.js";
export {
  sliceStart,
  Team,
  teamDefaults,
  teamOf,
  type KernelOptions,
  type TeamKernel,
  type TeamOptions,
} from "./runtime/team.js";
export type { Target } from "./targets/target.js";
export { wasmTarget } from "./targets/wasm.js";
