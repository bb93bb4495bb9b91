// The layers of equal area that cover exp(−x²/2). Marsaglia & Tsang, J. Stat. Softw. 5(8) (2000).
const LAYERS = 256;
/** Where the tail starts, and the area of a layer: the pair for which the top layer ends at the peak. */
export const TAIL_START = 3.654152885361009;
const AREA = 0.004928673233974655;

let edges: Float64Array | undefined;

/** The half width of each layer from the bottom up, and a last 0. The bottom one is widened by the tail's area. */
export function zigguratEdges(): Float64Array {
  if (edges !== undefined) return edges;
  edges = new Float64Array(LAYERS + 1);
  edges[0] = AREA * Math.exp(0.5 * TAIL_START ** 2);
  edges[1] = TAIL_START;
  for (let layer = 1; layer < LAYERS - 1; layer++) {
    edges[layer + 1] = Math.sqrt(-2 * Math.log(AREA / edges[layer] + Math.exp(-0.5 * edges[layer] ** 2)));
  }
  return edges;
}
