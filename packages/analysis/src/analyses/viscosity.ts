import { column, defineAnalysis, NOT_GIVEN, type Estimate } from "../analysis.js";
import { frictionWarnings, needColumns, needValues } from "../needs.js";
import { FIT } from "../options.js";
import { together } from "../restorable.js";
import { Batches } from "../statistics/batches.js";
import { Correlator, squaredDifference } from "../statistics/correlator.js";
import { checkWindow, describeWindow, givenWindow, TRUSTED_SHARE, type Window } from "../statistics/fit-window.js";
import { slopeWithin } from "../statistics/line.js";
import { customary, unit } from "../units.js";

export const STRESS_COLUMNS = ["X", "Y", "Z"].flatMap((a) => ["X", "Y", "Z"].map((b) => `pressure${a}${b}`));
/** Of the integral, the most that the first half interval may hold. An exponential's is then off by 2%. */
const COARSEST = 0.25;

/**
 * η = V / (10 kT) ∫ ⟨P(0) : P(t)⟩ dt with P the symmetric traceless pressure: Daivis & Evans, J. Chem. Phys. 100, 541
 * (1994). The integral up to t is half the slope at t of the mean squared displacement of ∫ P dt, and is taken so,
 * since then every row counts at every lag.
 */
export const viscosity = defineAnalysis({
  name: "viscosity",
  needsDynamics: true,
  readsLog: true,
  uses: ["temperature"],
  summary: "Shear viscosity by the Green–Kubo integral of the pressure tensor.",
  options: FIT,
  create(options, context) {
    const { units, temperature } = context;
    needColumns(context, STRESS_COLUMNS, "pressureTensor");
    const needed = [...STRESS_COLUMNS, "volume", ...(temperature === undefined ? ["temperature"] : [])];
    needColumns(context, needed);
    const given = givenWindow(options);
    const impulse = new Float64Array(9);
    const correlator = new Correlator(squaredDifference(10));
    const state = new Batches(2);
    return {
      ...together(impulse, correlator, state),
      addRow(row) {
        needValues(row, needed);
        const { time, values } = row;
        const mean = (values.pressureXX + values.pressureYY + values.pressureZZ) / 3;
        for (let k = 0; k < 9; k++) {
          const mirrored = STRESS_COLUMNS[3 * (k % 3) + Math.floor(k / 3)];
          impulse[k] += (values[STRESS_COLUMNS[k]] + values[mirrored]) / 2 - (k % 4 === 0 ? mean : 0);
        }
        correlator.add(time, impulse);
        state.add([values.volume, temperature ?? values.temperature]);
      },
      result() {
        const lags = correlator.lagsReaching(given?.[1]);
        const { interval, duration } = correlator;
        const [volume, meanTemperature] = state.mean();
        // 1 bar ps is 1e-4 mPa s.
        const factor =
          (customary(units, 1e-4) * volume * interval ** 2) / (2 * units.pressure * units.boltzmann * meanTemperature);
        const level = (curve: number[], window: Window): number => factor * slopeWithin(lags, curve, window);
        const over = (window: Window): Estimate =>
          correlator.estimate(
            lags,
            (curve) => [level(curve, window)],
            () => window[1],
          )[0];
        const firstShare = (window: Window): number =>
          (over([0, interval]).value ?? 0) / Math.abs(over(window).value ?? 0);
        const isPlateau = ([from, to]: Window): boolean => {
          const [rise] = correlator.estimate(
            lags,
            (curve) => [level(curve, [from, to]) - level(curve, [from / 2, from])],
            () => to,
          );
          const decayTime = interval / (2 * firstShare([from, to]));
          return from >= 8 * decayTime && Math.abs(rise.value ?? Infinity) <= (rise.error ?? 0);
        };
        const candidates: Window[] = [[4 * interval, 8 * interval]];
        for (let from = 8 * interval; 2 * from <= TRUSTED_SHARE * duration; from *= 2)
          candidates.push([from, 2 * from]);
        const plateau = given ?? candidates.find(isPlateau);
        const window = plateau ?? candidates[candidates.length - 1];
        checkWindow(window, lags, duration, units);
        const warnings = frictionWarnings(context, "the viscosity");
        const isCoarse = firstShare(window) > COARSEST;
        const found = over(window);
        const { value, error } = found;
        if (isCoarse && !(Math.abs(value ?? 0) > 4 * (error ?? Infinity) && plateau)) {
          // An integral that is small by chance looks like a decay that is too quick.
          const reason =
            "The run is too short, or its rows too far apart, to follow the stress, so no viscosity is given.";
          warnings.push({ reason, cure: "Water needs a row about every 10 fs, for 100 ps or more." });
        } else if (isCoarse) {
          const reason = "The rows are too far apart to follow the decay of the stress, so no viscosity is given.";
          warnings.push({ reason, cure: "Write the log more often: about every 10 fs for water." });
        } else if (!plateau) {
          warnings.push({
            reason: "The integral has not levelled off, so no viscosity is given.",
            cure: "Run longer, or choose the lags with fitFrom and fitTo.",
          });
        }
        const shown = lags.filter((lag) => lag <= 2 * window[1]).slice(1);
        const running = correlator.estimate(
          lags,
          (curve) => shown.map((to, k) => level(curve, [lags[k], to])),
          (k) => shown[k],
        );
        const viscosityUnit = unit(units, "mPa s");
        return {
          title: "Viscosity",
          quantities: [
            {
              name: "shear viscosity",
              ...(isCoarse || !plateau ? NOT_GIVEN : found),
              unit: viscosityUnit,
            },
          ],
          table: [
            { name: "lag", unit: unit(units, "ps"), values: shown.map((to, k) => (lags[k] + to) / 2) },
            column("running integral", viscosityUnit, running),
          ],
          plots: [{ label: "Green–Kubo integral", columns: ["running integral"] }],
          notes: [
            `The level of the Green–Kubo integral from ${describeWindow(window, units)}, for an isotropic fluid.`,
          ],
          warnings,
        };
      },
    };
  },
});
