/** The body axes that a splitting takes as its first, second and third. */
export type AxisOrder = "xyz" | "xzy" | "yxz" | "yzx" | "zxy" | "zyx";

export function axisIndices(axes: AxisOrder): number[] {
  checkChoice("axes", axes, ["xyz", "xzy", "yxz", "yzx", "zxy", "zyx"]);
  return Array.from(axes, (name) => "xyz".indexOf(name));
}

export function checkChoice<Value>(name: string, value: Value, choices: readonly Value[]): void {
  if (!choices.includes(value)) {
    throw new RangeError(`The rotor's ${name} must be one of ${choices.join(", ")}, but is ${JSON.stringify(value)}.`);
  }
}

export function checkWhole(name: string, value: number, low: number, high: number): void {
  if (!(Number.isInteger(value) && value >= low && value <= high)) {
    throw new RangeError(`The rotor's ${name} must be a whole number from ${low} to ${high}, but is ${value}.`);
  }
}
