import { argon, lj, spc } from "@rb/forcefields";
import { buildSystem, fromArrays, fromFrame, fromLattice, thermalize } from "@rb/systems";

const frame = { positions: new Float64Array(9), box: null };
const { system, state, models } = fromFrame(frame, { residues: { SOL: spc() }, box: "2 nm" });
fromFrame(frame, { residues: { SOL: models[0], W: { name: "w", from: spc(), treatment: "constrained" } } });
fromArrays({ positions: [[0, 0, 0]], masses: Float64Array.of(1), sigma: "3 Å", box: state.box });
fromLattice({
  model: { name: "a", sites: [{ name: "A", mass: 1, position: [0, 0, 0] }] },
  cells: [2, 2, 3],
  spacing: 1,
});
await buildSystem({ bodies: [{ model: spc(), position: [0, 0, 1] }], models: { ar: argon() }, pack: { ar: "fill" } });

// @ts-expect-error A misspelt key.
fromFrame(frame, { residue: { SOL: spc() } });
// @ts-expect-error A force is no model.
fromFrame(frame, { residues: { SOL: lj() } });
// @ts-expect-error Atoms need masses.
fromArrays({ positions: [0, 0, 0] });
// @ts-expect-error No such lattice.
fromLattice({ model: argon(), cells: 2, kind: "fccc" });
// @ts-expect-error No unit of temperature.
thermalize(system, state, { temperature: "300 nm" });
// @ts-expect-error A misspelt key of a body.
await buildSystem({ bodies: [{ model: spc(), positon: [0, 0, 0] }] });
