export { RunningAverage, type Average } from "./running-average.js";
