// What the tests of a package need from packages that depend on it. Its own manifest cannot name those: the build
// would then have a cycle.
export { chartsOf, plotSvg } from "@rb/plot";
export * from "@rb/systems";
