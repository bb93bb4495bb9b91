import { csvLine } from "@rb/io";

export function csv(rows: readonly (readonly (string | number | null)[])[]): string {
  return rows.map((row) => csvLine(row, "always")).join("");
}
