/** A row of the log. */
export interface Sample<Column extends string = string> {
  readonly stage: string;
  readonly step: number;
  readonly time: number;
  readonly values: Readonly<Record<Column, number>>;
}
