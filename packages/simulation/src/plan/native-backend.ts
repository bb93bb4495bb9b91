// Imported on demand, so that a page's bundle can leave the C printer out.
export { nativeTarget } from "@rb/simd";
