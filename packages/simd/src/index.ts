export { Arena } from "./arena.js";
export { instantiate, type Kernel } from "./instantiate.js";
export { fitPolynomial } from "./fit-polynomial.js";
