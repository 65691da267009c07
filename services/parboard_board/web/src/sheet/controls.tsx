/** Controls for gloved hands: a choice is a button, and typing is the last resort. */
import type { ComponentChildren } from "preact";
import "./controls.css";

/** A captioned row of buttons or fields. */
export function Group({ label, children }: { label: string; children: ComponentChildren }) {
  return (
    <fieldset class="group">
      <legend class="label">{label}</legend>
      {children}
    </fieldset>
  );
}

interface ChoicesProps<T> {
  label: string;
  options: readonly T[];
  onPick: (option: T) => void;
  picked?: (option: T) => boolean;
  words?: (option: T) => string;
}

export function Choices<T>({ label, options, onPick, picked, words = String }: ChoicesProps<T>) {
  return (
    <Group label={label}>
      {options.map((option, index) => (
        <button key={index} type="button" aria-pressed={picked?.(option)} onClick={() => onPick(option)}>
          {words(option)}
        </button>
      ))}
    </Group>
  );
}

interface FieldProps {
  name: string;
  label: string;
  value?: string | null;
  required?: boolean;
  type?: "text" | "number" | "url" | "search";
}

export function Field({ name, label, value, required, type = "text" }: FieldProps) {
  return (
    <label class="field">
      <span class="label">{label}</span>
      <input name={name} type={type as "text"} defaultValue={value ?? ""} required={required} autocomplete="off" />
    </label>
  );
}

interface FormProps {
  action: string;
  /** Gets each field's text, trimmed, and nothing for one that is blank. */
  onSubmit: (values: Record<string, string | undefined>) => void;
  children: ComponentChildren;
}

export function Form({ action, onSubmit, children }: FormProps) {
  const submit = (event: Event) => {
    event.preventDefault();
    const form = event.currentTarget as HTMLFormElement;
    const entries = [...new FormData(form)].map(([name, value]) => [name, String(value).trim() || undefined]);
    onSubmit(Object.fromEntries(entries));
    form.reset();
  };
  return (
    <form class="group" onSubmit={submit}>
      {children}
      <button type="submit" class="primary">
        {action}
      </button>
    </form>
  );
}
