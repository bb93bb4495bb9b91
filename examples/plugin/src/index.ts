import type { Plugin } from "@rb/simulation";
import { morse } from "./morse.js";
import { nitrogen } from "./nitrogen.js";
import { positionVerlet } from "./position-verlet.js";
import { substrate } from "./substrate.js";
import { tripleJump } from "./triple-jump.js";

export { morse, nitrogen, positionVerlet, substrate, tripleJump };

export default { apiVersion: 1, methods: [morse, substrate, nitrogen, positionVerlet, tripleJump] } satisfies Plugin;
