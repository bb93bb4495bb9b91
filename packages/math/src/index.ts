export { addScaled, areEqual, areFinite, dotArrays } from "./arrays.js";
export { carlsonRC, carlsonRD, carlsonRF, carlsonRJ, carlsonRJInPlace } from "./carlson.js";
export { DenseSolver } from "./dense-solver.js";
export { symmetricEigen } from "./eigen.js";
export {
  identityQuaternions,
  multiplyAt,
  normalizeAt,
  normalizeQuaternions,
  toBodyAt,
  toLabAt,
} from "./flat-quaternion.js";
export { jacobi, ReducedJacobi } from "./jacobi.js";
export { ellipticF, ellipticK, ellipticPi } from "./legendre.js";
export {
  bestRotation,
  conjugate,
  multiplyQuaternions,
  normalizeQuaternion,
  principalAxes,
  quaternionAt,
  quaternionFromRotationVector,
  rotate,
  rotationMatrix,
  type Quat,
} from "./quaternion.js";
export { createUseCounter, Random } from "./random.js";
export {
  blockMeans,
  fitLine,
  jackknifeError,
  mean,
  standardDeviation,
  standardError,
  type ValueWithError,
} from "./statistics.js";
export { add, cross, dot, norm, scale, subtract, vectorAt, type MutableNumbers, type Vec3 } from "./vector.js";
