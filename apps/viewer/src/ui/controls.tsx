import { useComputed } from "@preact/signals";
import type { MethodSummary } from "@rb/simulation";
import type { JSX } from "preact";
import { useId, useState } from "preact/hooks";
import type { Part } from "../page/link.js";
import type { Viewer } from "../page/viewer.js";
import { LAYERS, type Choices, type Layer } from "../protocol.js";
import { withUnit } from "./format.js";
import { NumberField } from "./number-field.js";

const LAYER_NAMES: Readonly<Record<Layer, string>> = {
  box: "Box",
  hydrogenBonds: "H-bonds",
  dipoles: "Dipoles",
  axes: "Body axes",
  trails: "Trails",
};
const NO_THERMOSTAT = { name: "none", summary: "Constant energy.", source: "" };
const UNITS = [
  { name: "md", summary: "Physical units: atoms are drawn as their elements.", source: "" },
  { name: "reduced", summary: "Numbers are taken as they are, and names are no elements.", source: "" },
];
const USUAL_TEMPERATURE = { md: 298, reduced: 1 };

interface Props {
  readonly viewer: Viewer;
  readonly shows: (part: Part) => boolean;
}

export function Controls({ viewer, shows }: Props): JSX.Element {
  // As text, so that the controls are drawn again only when a choice changes.
  const perRun = JSON.parse(
    useComputed(() => JSON.stringify(viewer.status.value.run?.choices ?? [])).value,
  ) as Choices[];
  // Fields hold what the user typed until the answer comes. A refusal then puts back what is in force.
  const [pending, setPending] = useState<readonly Choices[]>();
  const choose = (choices: readonly Choices[]): void => {
    setPending(choices);
    void viewer.choose(choices).then(() => setPending((latest) => (latest === choices ? undefined : latest)));
  };
  const shown = pending ?? perRun;
  const compare = (isOn: boolean): void => {
    const alone = { ...shown[0], thermostat: "none" };
    const rival = {
      timestep: alone.timestep,
      thermostat: "none",
      method: alone.method === "verlet" ? "optimized-verlet" : "verlet",
    };
    choose(isOn ? [alone, rival] : [shown[0]]);
  };
  return (
    <div class="controls">
      {shown.map((choices, index) => (
        <fieldset key={index} class={shown.length > 1 ? `run-controls line-${index}` : "run-controls"}>
          <legend class={shown.length > 1 ? "" : "unseen"}>
            {shown.length > 1 ? `Simulation ${"AB"[index]}` : "Dynamics"}
          </legend>
          <LaneControls
            {...{ viewer, choices }}
            shows={(part) => shows(part) && (shown.length === 1 || (part !== "thermostat" && part !== "temperature"))}
            change={(change) => choose(shown.with(index, { ...choices, ...change }))}
          />
        </fieldset>
      ))}
      {shows("compare") && shown.length > 0 && (
        <label class="check group">
          <input
            type="checkbox"
            checked={shown.length > 1}
            onChange={({ currentTarget }) => compare(currentTarget.checked)}
          />
          <span>
            Side by side <small>two methods, at constant energy</small>
          </span>
        </label>
      )}
      {!viewer.embed.value && <UnitsField viewer={viewer} />}
      {shows("layers") && <LookControls viewer={viewer} />}
    </div>
  );
}

function LaneControls({
  viewer,
  shows,
  choices,
  change,
}: Props & { choices: Choices; change: (change: Choices) => void }): JSX.Element {
  const { methods = [], units = "md" } = viewer.contents.value ?? {};
  const ofKind = (kind: string): MethodSummary[] => methods.filter((method) => method.kind === kind);
  const { method, rotor, timestep = 0, thermostat, temperature } = choices;
  // The step is shown in fs, as everyone speaks of it.
  const [perUnit, timeUnit, temperatureUnit] = units === "md" ? [1000, "fs", "K"] : [1, "", ""];
  const rowTemperature = (): number | undefined => viewer.histories.peek().at(0)?.rows.at(-1)?.values.temperature;
  const chooseBath = (name: string): void =>
    change({
      thermostat: name,
      temperature: temperature ?? (Number(rowTemperature()?.toPrecision(3)) || USUAL_TEMPERATURE[units]),
    });
  return (
    <>
      {shows("method") && (
        <MethodField
          label="Method"
          value={method}
          methods={ofKind("integrator")}
          onChange={(name) => change({ method: name, rotor: undefined })}
        />
      )}
      {shows("rotor") && rotor !== undefined && (
        <MethodField
          label="Rotor"
          value={rotor}
          methods={ofKind("rotor")}
          onChange={(name) => change({ rotor: name })}
        />
      )}
      {shows("timestep") && (
        <NumberField
          label={withUnit("Time step", timeUnit)}
          value={timestep * perUnit}
          step="any"
          onChange={(value) => value !== null && change({ timestep: value / perUnit })}
        />
      )}
      {shows("thermostat") && (
        <MethodField
          label="Thermostat"
          value={thermostat}
          methods={[NO_THERMOSTAT, ...ofKind("thermostat")]}
          onChange={chooseBath}
        />
      )}
      {shows("temperature") && thermostat !== "none" && (
        <NumberField
          label={withUnit("Temperature", temperatureUnit)}
          value={temperature ?? 0}
          step="any"
          onChange={(value) => value !== null && change({ temperature: value })}
        />
      )}
    </>
  );
}

function MethodField(props: {
  label: string;
  value: string | undefined;
  methods: readonly Pick<MethodSummary, "name" | "summary" | "source">[];
  onChange: (name: string) => void;
}): JSX.Element {
  const { label, value, methods, onChange } = props;
  const id = useId();
  const chosen = methods.find(({ name }) => name === value);
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <select
        id={id}
        value={value}
        aria-describedby={`${id}-about`}
        onChange={({ currentTarget }) => onChange(currentTarget.value)}
      >
        {methods.map(({ name, summary }) => (
          <option key={name} value={name} title={summary}>
            {name}
          </option>
        ))}
      </select>
      <small id={`${id}-about`}>
        {chosen?.summary} <cite>{chosen?.source}</cite>
      </small>
    </div>
  );
}

/** Files do not say whether their numbers are in reduced units. */
function UnitsField({ viewer }: { viewer: Viewer }): JSX.Element | null {
  const subject = viewer.subject.value;
  if (!subject?.frames || subject.isOwn) return null;
  const { files, units } = subject.frames;
  const reopen = (name: string): void =>
    void viewer.open(
      { ...subject, frames: { files, units: name === "md" ? "md" : "reduced" } },
      { paused: !viewer.playing.value },
    );
  return <MethodField label="Units" value={units} methods={UNITS} onChange={reopen} />;
}

function LookControls({ viewer }: { viewer: Viewer }): JSX.Element {
  const { layers, selected } = viewer.look.value;
  const last = (viewer.contents.value?.selectable ?? 1) - 1;
  const select = (index: number | null): void =>
    void viewer.changeLook({ selected: index === null ? null : Math.max(0, Math.min(Math.round(index), last)) });
  return (
    <fieldset class="group">
      <legend class="unseen">Picture</legend>
      <div class="layers">
        {LAYERS.filter((layer) => layer in layers).map((layer) => (
          <label key={layer} class="check">
            <input
              type="checkbox"
              checked={layers[layer]}
              onChange={({ currentTarget }) =>
                void viewer.changeLook({ layers: { ...layers, [layer]: currentTarget.checked } })
              }
            />
            {LAYER_NAMES[layer]}
          </label>
        ))}
      </div>
      <NumberField
        label={viewer.subject.value?.frames ? "Inspect atom" : "Inspect body"}
        value={selected}
        max={last}
        placeholder="or click one"
        onChange={select}
      />
    </fieldset>
  );
}
