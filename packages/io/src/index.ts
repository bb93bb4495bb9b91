export { elementsOf } from "./elements.js";
export { formatOf, type FormatInfo } from "./format-table.js";
export type { FileOptions } from "./format.js";
export { createFrameWriter, type FrameWriter } from "./frame-writer.js";
export { openFrames, type Frames } from "./open-frames.js";
export { memorySink, type Sink } from "./sink.js";
export { bytesSource, type Bytes, type Source } from "./source.js";
export { readTopology, type Topology, type TopologyOptions } from "./topology/read-topology.js";
export { createUnwrapper, wrapFrame, type WrapUnit } from "./wrapping.js";
