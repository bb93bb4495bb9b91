import fc from "fast-check";

fc.configureGlobal({ seed: 20_081_997, numRuns: 100 });
