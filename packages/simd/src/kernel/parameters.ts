import { CALL, type Code, type NumberArray } from "./code.js";
import { Pointer } from "./pointer.js";
import type { Real } from "./program.js";
import type { Value } from "./value.js";

type Passed = Real | "i32";

/** A scalar, or with `[]` an array. */
export type Parameter = Passed | `${Passed}[]`;

/** What the kernel's code is given. */
export type Formals<List extends readonly Parameter[]> = {
  [K in keyof List]: [List[K]] extends [`${infer Type extends Passed}[]`] ? Pointer<Type> : Value<List[K] & Passed>;
};

interface Arrays {
  "f32[]": Float32Array;
  "f64[]": Float64Array;
  "i32[]": Int32Array | Uint32Array;
}

/** What a call gives. For an array that is one of the team's, or an address within one. */
export type Arguments<List extends readonly Parameter[]> = {
  -readonly [K in keyof List]: number | Arrays[List[K] & keyof Arrays];
};

export type Argument = number | NumberArray;

export function formalsOf<List extends readonly Parameter[]>(code: Code, parameters: List): Formals<List> {
  return parameters.map((parameter, k) => {
    const type = parameter.slice(0, 3) as Passed;
    const index = CALL.length + k;
    return type === parameter ? code.argument(index).to(type) : new Pointer(type, code.addressArgument(index));
  }) as Formals<List>;
}
