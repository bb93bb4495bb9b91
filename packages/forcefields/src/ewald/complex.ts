import type { Operand, Pointer, Real, Value } from "@rb/simd";

/** A complex number for each lane. In memory, a vector of real parts is followed by one of imaginary parts. */
export class Complex {
  constructor(
    readonly re: Value,
    readonly im: Value,
  ) {}

  static load(place: Pointer<Real>, lanes: number): Complex {
    return new Complex(place.load(lanes), place.at(lanes).load(lanes));
  }

  /** The one number here, in every lane. */
  static broadcast(place: Pointer<Real>, lanes: number): Complex {
    return new Complex(place.broadcast(lanes), place.at(1).broadcast(lanes));
  }

  store(place: Pointer<Real>): void {
    place.store(this.re);
    place.at(this.re.lanes).store(this.im);
  }

  map(change: (part: Value) => Value): Complex {
    return new Complex(change(this.re), change(this.im));
  }

  add({ re, im }: Complex): Complex {
    return new Complex(this.re.add(re), this.im.add(im));
  }

  sub({ re, im }: Complex): Complex {
    return new Complex(this.re.sub(re), this.im.sub(im));
  }

  /** This plus i times the other. */
  addI({ re, im }: Complex): Complex {
    return new Complex(this.re.sub(im), this.im.add(re));
  }

  subI({ re, im }: Complex): Complex {
    return new Complex(this.re.add(im), this.im.sub(re));
  }

  mul({ re, im }: Complex): Complex {
    return new Complex(this.re.mul(re).sub(this.im.mul(im)), this.re.mul(im).add(this.im.mul(re)));
  }

  scale(factor: Operand<Real>): Complex {
    return this.map((part) => part.mul(factor));
  }

  conjugate(): Complex {
    return new Complex(this.re, this.im.neg());
  }

  squaredSize(): Value {
    return this.re.mul(this.re).add(this.im.mul(this.im));
  }
}
