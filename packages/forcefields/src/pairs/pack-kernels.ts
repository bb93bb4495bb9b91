import { bytesOf, join, Pointer, range, sumOf, type Code, type Int, type Team, type Value } from "@rb/simd";
import { IMAGE, imagesAt, type Images } from "../neighbours/images.js";
import { axisPlace, classIn, placeIn, toFixedPoint, type Layout } from "./layout.js";

const IMAGES_PER_JOB = 256;
/** The grain of a kernel that one queue runs on all items. */
const NEVER_CUT = 2 ** 31;

/** What is packed into records, and what is unpacked from them. All have three numbers a site. */
export interface Unpacked {
  readonly sitePosition: Float64Array;
  readonly siteForce: Float64Array;
  /** The axes, and minus the energy's gradient in each. */
  readonly siteAxis: Float64Array;
  readonly axisForce: Float64Array;
  /** The three cell vectors. */
  readonly box: Float64Array;
}

/**
 * Writes the record of each image, given the unit of length. A vector here is the x, y and z of one point.
 *
 * @param classes By pattern and slot, the offset of the class in the table of parameters.
 * @param spheres Four numbers a group, if the shape has several slots and is pruned.
 */
export function packKernel(
  team: Team,
  images: Images,
  layout: Layout,
  from: Unpacked,
  classes: Int32Array,
  spheres?: Float64Array,
) {
  const { real, size, axes, stride } = layout;
  return team.kernel({ parameters: ["f64"], grain: IMAGES_PER_JOB }, (code, unit) => {
    const own = imagesAt(code.array(images.header), code.queue);
    const cellVectors = range(3).map((k) =>
      code
        .array(from.box)
        .at(3 * k)
        .load(3),
    );
    code.for(code.first, code.end, 1, (index) => {
      const image = own.image(index);
      const record = new Pointer("i32", own.records.add(index.mul(stride)));
      const group = image.at(IMAGE.group).load();
      const shift = sumOf(
        cellVectors.map((vector, k) =>
          vector.mul(
            image
              .at(IMAGE.shift + k)
              .load()
              .to("f64"),
          ),
        ),
      );
      const ownClasses = code.array(classes).at(own.pattern.at(group).load().mul(size));
      const points = sitesOf(code, images, group).map((site, slot) => {
        const point = code.array(from.sitePosition).at(site).load(3).add(shift);
        const siteClass = ownClasses.at(slot).load();
        if (real === "f32")
          placeIn(layout, record, slot)
            .as("i32")
            .store(join([toFixedPoint(point, unit), siteClass]));
        else {
          placeIn(layout, record, slot).store(point);
          classIn(layout, record, slot).store(siteClass);
        }
        if (axes.includes(slot)) {
          const axis = code.array(from.siteAxis).at(site).load(3);
          placeIn(layout, record, axisPlace(layout, slot)).store(
            real === "f32" ? axis.mul(unit.inverse()).to(real) : axis,
          );
        }
        return point;
      });
      if (!spheres || layout.sphere === 0) return;
      const sphere = code.array(spheres).at(group.mul(4));
      const centre = size > 1 ? sphere.load(3).add(shift) : points[0];
      const radius = size > 1 ? sphere.at(3).load().div(unit).to("f32") : code.zero("f32");
      record.bytesOn(layout.sphere).store(join([toFixedPoint(centre, unit), radius.bitsAs("i32")]));
    });
  });
}

/** Zeroes the forces on some images of a shape, for the queue that runs it. */
export function clearKernel(team: Team) {
  return team.kernel({ parameters: ["i32[]"], grain: NEVER_CUT }, (code, header) => {
    const { forces, stride } = imagesAt(header, code.queue);
    const [start, end] = [code.first, code.end].map((image) => new Pointer("i32", forces.add(image.mul(stride))));
    code.walk(start, end, code.lanes("i32"), (place) => place.store(code.zero("i32", code.lanes("i32"))));
  });
}

/** For each image in the box, sums the forces on it and its copies over all queues, and adds them, scaled, to its sites. */
export function unpackKernel(team: Team, images: Images, layout: Layout, to: Unpacked, hasHubs: boolean) {
  const { real, size, axes, stride } = layout;
  const lanes = bytesOf(real) === 4 ? 4 : 3;
  // The groups of a molecule share its hub, so one queue must take them all.
  const grain = hasHubs ? NEVER_CUT : IMAGES_PER_JOB;
  return team.kernel({ parameters: ["f64", "i32"], grain }, (code, scale, queues) => {
    const header = code.array(images.header);
    const own = imagesAt(header, code.queue);
    code.for(code.first, code.end, 1, (home) => {
      const sums = range(size + axes.length).map(() => code.variable(code.zero(real, lanes)));
      const copy = code.variable(home);
      code.doWhile(() => {
        const image = copy.get();
        code.for(0, queues, 1, (queue) => {
          const record = new Pointer("i32", imagesAt(header, queue).forces.add(image.mul(stride)));
          sums.forEach((sum, place) => sum.accumulate(placeIn(layout, record, place).load(lanes)));
        });
        copy.set(own.image(image).at(IMAGE.next).load());
        return copy.get().ne(0);
      });
      const total = (place: number): Value<"f64"> => sums[place].get().slice(0, 3).to("f64").mul(scale);
      sitesOf(code, images, own.image(home).at(IMAGE.group).load()).forEach((site, slot) => {
        code.array(to.siteForce).at(site).accumulate(total(slot));
        if (axes.includes(slot))
          code
            .array(to.axisForce)
            .at(site)
            .accumulate(total(axisPlace(layout, slot)));
      });
    });
  });
}

/** For each slot, where its site's three numbers start. */
function sitesOf(code: Code, { shape }: Images, group: Int): Int[] {
  const members = code.array(shape.site).at(group.mul(shape.slots.length));
  return shape.slots.map((_, slot) => members.at(slot).load().mul(3));
}
