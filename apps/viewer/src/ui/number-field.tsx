import type { JSX } from "preact";
import { useId, useState } from "preact/hooks";

interface Props {
  readonly label: string;
  readonly value: number | null;
  /** Gets null for an empty field. */
  readonly onChange: (value: number | null) => void;
  readonly max?: number;
  readonly step?: "any";
  readonly placeholder?: string;
}

export function NumberField({ label, value, onChange, ...attributes }: Props): JSX.Element {
  const id = useId();
  // The field is drawn again whenever the engine answers, which would wipe out a number that is half typed.
  const [typed, setTyped] = useState<string>();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <input
        {...attributes}
        id={id}
        type="number"
        min={0}
        value={typed ?? (value === null ? "" : Number(value.toPrecision(12)))}
        onInput={({ currentTarget }) => setTyped(currentTarget.value)}
        onBlur={() => setTyped(undefined)}
        onChange={({ currentTarget: { valueAsNumber } }) => {
          setTyped(undefined);
          onChange(Number.isFinite(valueAsNumber) ? valueAsNumber : null);
        }}
      />
    </div>
  );
}
