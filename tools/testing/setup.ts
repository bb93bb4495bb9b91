import fc from "fast-check";
import { nativeTarget } from "@rb/simd";
import { teamDefaults } from "@rb/simd/internal";

fc.configureGlobal({ seed: 20_081_997, numRuns: 100 });
if (process.env.RB_TEST_CC) teamDefaults.target = nativeTarget(process.env.RB_TEST_CC);
