/** Text is quoted, and never taken for a formula by a spreadsheet. */
export function csv(rows: readonly (readonly (string | number | null)[])[]): string {
  const cell = (value: string | number | null): string =>
    typeof value === "string" ? `"${value.replace(/^[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"` : String(value ?? "");
  return rows.map((row) => `${row.map(cell).join(",")}\n`).join("");
}
