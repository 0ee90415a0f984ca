import type { ComponentChildren, InputHTMLAttributes } from "preact";
import { useId } from "preact/hooks";

export interface Option<T extends string> {
  value: T;
  label: string;
  hint?: string;
}

interface PickProps<T extends string> {
  label: string;
  value: T;
  options: readonly Option<T>[];
  onChange: (value: T) => void;
}

function items<T extends string>(options: readonly Option<T>[]) {
  return options.map(({ value, label }) => (
    <option key={value} value={value}>
      {label}
    </option>
  ));
}

export function Select<T extends string>(props: PickProps<T> & { hint?: string }) {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{props.label}</label>
      <select
        id={id}
        value={props.value}
        aria-describedby={props.hint && `${id}-hint`}
        onChange={(event) => props.onChange(event.currentTarget.value as T)}
      >
        {items(props.options)}
      </select>
      {props.hint && (
        <p class="hint" id={`${id}-hint`}>
          {props.hint}
        </p>
      )}
    </div>
  );
}

/** A select whose place says what it is for; only screen readers get its label. */
export function SmallSelect<T extends string>(props: PickProps<T>) {
  return (
    <select
      class="small"
      aria-label={props.label}
      value={props.value}
      onChange={(event) => props.onChange(event.currentTarget.value as T)}
    >
      {items(props.options)}
    </select>
  );
}

export function Choices<T extends string>(props: PickProps<T>) {
  const name = useId();
  return (
    <fieldset>
      <legend>{props.label}</legend>
      <div class="choices">
        {props.options.map(({ value, label, hint }) => (
          <label class="choice" key={value}>
            <input
              type="radio"
              name={name}
              value={value}
              checked={value === props.value}
              onChange={() => props.onChange(value)}
            />
            <span>
              {label}
              {hint && <span class="hint">{hint}</span>}
            </span>
          </label>
        ))}
      </div>
    </fieldset>
  );
}

export function Check(props: {
  checked: boolean;
  onChange: (checked: boolean) => void;
  hint?: string;
  children: ComponentChildren;
}) {
  return (
    <label class="check">
      <input
        type="checkbox"
        checked={props.checked}
        onChange={(event) => props.onChange(event.currentTarget.checked)}
      />
      <span>
        {props.children}
        {props.hint && <span class="hint">{props.hint}</span>}
      </span>
    </label>
  );
}

/** Spell checking and form history are off: either can send what is typed to another service. */
export function TextField(props: {
  label: string;
  value: string;
  onInput: (value: string) => void;
  hint?: string;
  type?: "text" | "password" | "search";
  inputMode?: InputHTMLAttributes["inputMode"];
  placeholder?: string;
  testid?: string;
}) {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{props.label}</label>
      <input
        id={id}
        type={(props.type ?? "text") as "text"}
        value={props.value}
        inputMode={props.inputMode}
        placeholder={props.placeholder}
        autocomplete="off"
        autocapitalize="off"
        autocorrect="off"
        spellcheck={false}
        data-testid={props.testid}
        aria-describedby={props.hint && `${id}-hint`}
        onInput={(event) => props.onInput(event.currentTarget.value)}
      />
      {props.hint && (
        <p class="hint" id={`${id}-hint`}>
          {props.hint}
        </p>
      )}
    </div>
  );
}
