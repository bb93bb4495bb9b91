export { Arena } from "./arena.js";
export { instantiate, type Kernel } from "./instantiate.js";
