/**
 * One row of CSV with its line end. Text is quoted as RFC 4180 says, where it needs that or else always, and is never
 * taken for a formula by a spreadsheet.
 */
export function csvLine(cells: readonly (string | number | null)[], quotes: "needed" | "always" = "needed"): string {
  const written = cells.map((cell) => {
    if (typeof cell !== "string") return cell;
    const inert = /^[=+\-@\t\r]/.test(cell) ? `'${cell}` : cell;
    return quotes === "always" || /[",\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
  });
  return `${written.join(",")}\n`;
}
