import type { Field, List, Rule } from "blindmatch";
import { useRef, useState } from "preact/hooks";
import type { Host } from "../state/host";
import { formsOf, moved, withType } from "../state/rules";
import { Busy, Button, Cell } from "../ui/blocks";
import { Check, SmallSelect } from "../ui/fields";
import { Icon, type IconName } from "../ui/icon";
import { Problem } from "../ui/problem";
import { fieldTypes } from "./file";
import { Findings, formLabel, RulesHint, RuleTable } from "./quality";

/** The rules that were proposed for the host's file, and the editor for them. */
export function HostRules({ host, list }: { host: Host; list: List }) {
  const [editing, setEditing] = useState(false);
  const heading = useRef<HTMLHeadingElement>(null);
  const review = host.review.result.value;
  const error = host.review.error.value;
  const pending = host.review.pending.value;
  const own = host.terms.value.rules;
  const rules = own ?? review?.terms.rules ?? [];
  const current = JSON.stringify(rules) === JSON.stringify(review?.terms.rules);
  const set = (rules: Rule[] | undefined) => host.change({ rules });

  const tool = (icon: IconName, label: string, possible: boolean, act: () => void) => (
    <button
      type="button"
      class="button small quiet"
      aria-label={label}
      title={label}
      aria-disabled={!possible}
      onClick={() => possible && act()}
    >
      <Icon name={icon} />
    </button>
  );
  const tools = (i: number) => (
    <>
      {tool("up", `Move rule ${i + 1} up`, i > 0, () => set(moved(rules, i, i - 1)))}
      {tool("down", `Move rule ${i + 1} down`, i < rules.length - 1, () =>
        set(moved(rules, i, i + 1)),
      )}
      {tool("close", `Remove rule ${i + 1}`, rules.length > 1, () => {
        set(rules.filter((_, j) => j !== i));
        if (i === rules.length - 1) heading.current?.focus();
      })}
    </>
  );

  return (
    <section class="card stack">
      <div class="stack tight">
        <div class="row apart">
          <h2 ref={heading} tabIndex={-1}>
            How rows are matched
          </h2>
          <div class="row">
            {own && (
              <Button kind="small quiet" onClick={() => set(undefined)}>
                Use the proposed rules
              </Button>
            )}
            <Button kind="small" onClick={() => setEditing(!editing)}>
              {editing ? "Done" : "Edit rules"}
            </Button>
          </div>
        </div>
        <RulesHint />
      </div>
      {!host.question ? (
        <Problem error={error} urgent={error === host.error.value} />
      ) : (
        <p class="hint">Answer the question above to see how the rules fare.</p>
      )}
      {rules.length === 0 && pending && <Busy>Checking your rows…</Busy>}
      {rules.length > 0 && (
        <RuleTable
          rules={rules}
          reviews={current ? review?.rules : undefined}
          tools={editing ? tools : undefined}
        />
      )}
      {editing && (
        <NewRule
          list={list}
          onAdd={(rule) => set([...rules, rule])}
          onReplace={(rule) => set([rule])}
        />
      )}
      {review && <Findings review={review} />}
    </section>
  );
}

function NewRule(props: { list: List; onAdd: (r: Rule) => void; onReplace: (r: Rule) => void }) {
  const [draft, setDraft] = useState<Field[]>([]);
  const { columns } = props.list;
  const fields = draft.filter(({ name }) => columns.some((column) => column.name === name));
  const update = (next: Field) => setDraft(fields.map((f) => (f.name === next.name ? next : f)));
  const use = (take: (rule: Rule) => void) => () => {
    take({ fields });
    setDraft([]);
  };
  return (
    <div class="stack inset">
      <fieldset>
        <legend>New rule: tick the columns that must all agree</legend>
        <div class="checks">
          {columns.map(({ name, type }) => (
            <Check
              key={name}
              checked={fields.some((field) => field.name === name)}
              onChange={(on) =>
                setDraft(on ? [...fields, { name, type }] : fields.filter((f) => f.name !== name))
              }
            >
              <Cell text={name} />
            </Check>
          ))}
        </div>
      </fieldset>
      {fields.length > 0 && (
        <div class="stack tight">
          {fields.map((field) => (
            <Comparison key={field.name} field={field} onChange={update} />
          ))}
        </div>
      )}
      <div class="row">
        <Button kind="small" icon="plus" disabled={!fields.length} onClick={use(props.onAdd)}>
          Add as the last rule
        </Button>
        <Button kind="small" disabled={!fields.length} onClick={use(props.onReplace)}>
          Use only this rule
        </Button>
      </div>
    </div>
  );
}

function Comparison({ field, onChange }: { field: Field; onChange: (field: Field) => void }) {
  const { name, type } = field;
  const forms = formsOf(type).map((form) => ({
    value: form,
    label: formLabel({ name, type, form }) ?? form,
  }));
  return (
    <div class="row">
      <Cell text={name} />
      <span class="hint">compared as</span>
      <SmallSelect
        label={`Compare ${name} as`}
        value={type}
        options={fieldTypes}
        onChange={(type) => onChange(withType(field, type))}
      />
      {forms.length > 0 && (
        <SmallSelect
          label={`How much of ${name} must agree`}
          value={field.form ?? ""}
          options={[{ value: "", label: "whole" }, ...forms]}
          onChange={(form) => onChange(form ? { name, type, form } : { name, type })}
        />
      )}
    </div>
  );
}
