/** The constants that turn the engine's numbers into physics. */
export interface Units {
  readonly name: "md" | "reduced";
  /** Energy per unit of temperature. */
  readonly boltzmann: number;
  /** 1/(4π ε0): energy × length / charge². */
  readonly coulomb: number;
  /** Reported pressure per unit of energy / length³. */
  readonly pressure: number;
}

/** nm, ps, amu, kJ/mol, K, e, bar and radians. CODATA 2018. */
export const mdUnits: Units = {
  name: "md",
  boltzmann: 0.00831446261815324,
  coulomb: 138.93545764438198,
  pressure: 16.60539067173847,
};

export const reducedUnits: Units = { name: "reduced", boltzmann: 1, coulomb: 1, pressure: 1 };

/** kg/m³ per amu/nm³. */
export const MASS_DENSITY = 1.6605390671738467;

/** The thermochemical kilocalorie, in kJ. */
export const KILOCALORIE = 4.184;
