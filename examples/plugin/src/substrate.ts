import { defineMethod, selectSites, type DirectPart } from "@rb/core";

/** U = Σ A (1 − cos(2π x / period)) over the selected sites. A direct part works out its own forces. */
export const substrate = defineMethod({
  kind: "force",
  name: "substrate",
  source: "Frenkel 1938",
  citations: [],
  summary: "Parallel grooves, as in the Frenkel–Kontorova model.",
  options: {
    amplitude: { type: "number", dimension: "energy", summary: "A, half the height of a ridge." },
    period: { type: "number", dimension: "length", above: 0, summary: "From groove to groove, along x." },
    select: { type: "text", default: "all", summary: "The sites that feel it." },
  },
  create({ amplitude, period, select }, { system }) {
    const sites = selectSites(system, select);
    const wavenumber = (2 * Math.PI) / period;
    const grooves: DirectPart = {
      kind: "direct",
      name: "grooves",
      external: true,
      add({ sitePosition }, { siteForce }) {
        let energy = 0;
        for (let n = 0; n < sites.length; n++) {
          const phase = wavenumber * sitePosition[3 * sites[n]];
          energy += amplitude * (1 - Math.cos(phase));
          siteForce[3 * sites[n]] -= amplitude * wavenumber * Math.sin(phase);
        }
        return energy;
      },
    };
    return { parts: [grooves] };
  },
});
