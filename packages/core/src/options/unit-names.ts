// The spellings that compile. `parseQuantity` reads any product of units, so a test holds these to it.

type Length = "nm" | "Å" | "A" | "angstrom" | "Angstrom" | "pm" | "um" | "μm" | "µm" | "mm" | "cm" | "m" | "bohr";
type Time = "ps" | "fs" | "ns" | "us" | "μs" | "µs" | "ms" | "s";
type Energy = "kJ/mol" | "kcal/mol" | "J/mol" | "cal/mol" | "eV" | "meV" | "hartree" | "kB*K" | "kB K";
type Pressure = "bar" | "kbar" | "atm" | "Pa" | "kPa" | "MPa" | "GPa";
type Angle = "rad" | "radian" | "radians" | "deg" | "degree" | "degrees" | "°";
type Short = "nm" | "Å" | "A";
type Squared<Unit extends string> = `${Unit}^2` | `${Unit}²`;
type Cubed<Unit extends string> = `${Unit}^3` | `${Unit}³`;
type Inverse<Unit extends string> = `/${Unit}` | `1/${Unit}` | `${Unit}^-1`;
type Times<A extends string, B extends string> = `${A}*${B}` | `${A} ${B}`;
type EnergyPer<Unit extends string> =
  `${"kJ/mol" | "kcal/mol" | "eV" | "kB*K"}/${Unit}` | `${"kJ" | "kcal"}/(mol ${Unit})`;

export interface UnitNames {
  length: Length;
  inverseLength: Inverse<Short | "m">;
  time: Time;
  rate: Inverse<"ps" | "fs" | "ns" | "s"> | "THz";
  mass: "amu" | "u" | "Da" | "g/mol" | "g" | "kg";
  energy: Energy;
  temperature: "K" | "kelvin" | "Kelvin";
  charge: "e";
  dipole: "D" | "debye" | "Debye" | Times<"e", Short>;
  viscosity: "amu/nm/ps" | Times<"mPa" | "Pa", "s">;
  compressibility: Inverse<Pressure>;
  angleStiffness: EnergyPer<Squared<"rad" | "deg">> | Energy;
  pressure: Pressure;
  angle: Angle;
  density: `${"kg" | "g"}/${Cubed<"m" | "cm"> | "mL" | "ml" | "cc" | "L"}` | `amu/${Cubed<Short>}`;
  inertia: Times<"amu", Squared<Short>> | Times<"kg", Squared<"m">>;
  velocity: `${Short}/${"ps" | "fs" | "ns"}` | `${"m" | "cm" | "km"}/s`;
  acceleration: `${Short}/${Squared<"ps" | "fs">}` | `m/${Squared<"s">}`;
  angularVelocity: `${"rad" | "deg"}/${"ps" | "fs" | "ns" | "s"}` | Inverse<"ps" | "fs">;
  force: EnergyPer<Short>;
  stiffness: EnergyPer<Squared<Short>>;
  dispersion: Times<"kJ/mol" | "kcal/mol" | "eV", `${Short}^6` | `${Short}⁶`>;
  electricField: `V/${Short | "m" | "cm"}` | "kJ/mol/nm/e";
}
