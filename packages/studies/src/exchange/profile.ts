import { wham, type WhamOptions, type WhamProfile, type WhamSeries } from "@rb/analysis";

/** WHAM on an exchange's series, without the share of each that `discard` gives for settling. */
export function exchangeProfile(
  series: readonly WhamSeries[],
  { discard = 0.1, ...options }: WhamOptions & { readonly discard?: number },
): WhamProfile {
  const settled = series.map(({ temperature, energy, coordinate }) => {
    const first = Math.ceil(discard * energy.length);
    return { temperature, energy: energy.slice(first), coordinate: coordinate.slice(first) };
  });
  return wham(settled, options);
}
