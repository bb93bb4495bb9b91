import { join, Pointer, range, sumOf, type Team, type Value } from "@rb/simd";
import { IMAGE, imagesAt } from "../neighbours/header.js";
import { axisPlace, classIn, placeIn, toFixedPoint, type Layout } from "./layout.js";

// A vector in these kernels is the x, y and z of one point.

const IMAGES_PER_JOB = 256;
/** The grain of a kernel that one queue runs on all items. */
const NEVER_CUT = 2 ** 31;

/**
 * Writes the record of each image. It takes the header; the sites' positions and axes; the cell vectors; by pattern and
 * slot, the offset of the class in the table of parameters; the groups' spheres; and the unit of length.
 */
export function packKernel(team: Team, layout: Layout, hasSpheres: boolean) {
  const { real, size, axes, stride } = layout;
  const parameters = ["i32[]", "f64[]", "f64[]", "f64[]", "i32[]", "f64[]", "f64"] as const;
  const options = { parameters, grain: IMAGES_PER_JOB, key: `pack ${JSON.stringify(layout)} ${hasSpheres}` };
  return team.kernel(options, (code, header, sitePosition, siteAxis, box, classes, spheres, unit) => {
    const own = imagesAt(header, code.queue);
    const cellVectors = range(3).map((k) => box.at(3 * k).load(3));
    code.for(code.first, code.end, 1, (index) => {
      const image = own.image(index);
      const record = new Pointer("i32", own.records.add(index.mul(stride)));
      const group = image.at(IMAGE.group).load();
      const counts = range(3).map((k) => image.at(IMAGE.shift + k).load());
      const shift = sumOf(cellVectors.map((vector, k) => vector.mul(counts[k].to("f64"))));
      const ownClasses = classes.at(own.pattern.at(group).load().mul(size));
      const points = own.sitesOf(group, size).map((site, slot) => {
        const point = sitePosition.at(site).load(3).add(shift);
        const siteClass = ownClasses.at(slot).load();
        const place = placeIn(layout, record, slot);
        if (real === "f32") place.as("i32").store(join([toFixedPoint(point, unit), siteClass]));
        else {
          place.store(point);
          classIn(layout, record, slot).store(siteClass);
        }
        if (axes.includes(slot)) {
          const axis = siteAxis.at(site).load(3);
          const inUnits = real === "f32" ? axis.mul(unit.inverse()).to(real) : axis;
          placeIn(layout, record, axisPlace(layout, slot)).store(inUnits);
        }
        return point;
      });
      if (!hasSpheres || layout.sphere === 0) return;
      const sphere = spheres.at(group.mul(4));
      const centre = size > 1 ? sphere.load(3).add(shift) : points[0];
      const radius = size > 1 ? sphere.at(3).load().mul(unit.inverse()).to("f32") : code.zero("f32");
      record.bytesOn(layout.sphere).store(join([toFixedPoint(centre, unit), radius.bitsAs("i32")]));
    });
  });
}

/** Moves one queue's forces on some periodic copies to their images in the box. */
export function foldKernel(team: Team, { real, size, axes, stride }: Layout) {
  const numbers = 4 * (size + axes.length);
  const options = { parameters: ["i32[]"], grain: NEVER_CUT, key: `fold ${real} ${numbers} ${stride}` } as const;
  return team.kernel(options, (code, header) => {
    const own = imagesAt(header, code.queue);
    code.for(code.first, code.end, 1, (copy) => {
      const home = own.home.at(own.image(copy).at(IMAGE.group).load()).load();
      const [from, to] = [copy, home].map((image) => new Pointer(real, own.forces.add(image.mul(stride))));
      to.accumulate(from.load(numbers));
      from.store(code.zero(real, numbers));
    });
  });
}

/**
 * For each group, sums the forces on its image in the box over all queues, and adds them, scaled, to those on
 * its sites and their axes. It leaves the queues' forces at zero.
 */
export function unpackKernel(team: Team, layout: Layout, cutsByMolecule: boolean) {
  const { real, size, axes, stride } = layout;
  const lanes = real === "f32" ? 4 : 3;
  const parameters = ["i32[]", "f64[]", "f64[]", "f64", "i32"] as const;
  // The groups of a molecule share its centre, so one queue must take them all.
  const options = {
    parameters,
    grain: cutsByMolecule ? NEVER_CUT : IMAGES_PER_JOB,
    key: `unpack ${JSON.stringify(layout)}`,
  };
  return team.kernel(options, (code, header, siteForce, axisForce, scale, queues) => {
    const own = imagesAt(header, code.queue);
    code.for(code.first, code.end, 1, (group) => {
      const home = own.home.at(group).load();
      const sums = range(size + axes.length).map(() => code.variable(code.zero(real, lanes)));
      code.for(0, queues, 1, (queue) => {
        const record = new Pointer("i32", imagesAt(header, queue).forces.add(home.mul(stride)));
        sums.forEach((sum, place) => {
          sum.accumulate(placeIn(layout, record, place).load(lanes));
          placeIn(layout, record, place).store(code.zero(real, lanes));
        });
      });
      const total = (place: number): Value<"f64"> => sums[place].get().slice(0, 3).to("f64").mul(scale);
      own.sitesOf(group, size).forEach((site, slot) => {
        siteForce.at(site).accumulate(total(slot));
        if (axes.includes(slot)) axisForce.at(site).accumulate(total(axisPlace(layout, slot)));
      });
    });
  });
}
