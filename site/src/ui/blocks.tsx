import type { ComponentChildren } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { Icon, type IconName } from "./icon";

interface Parent {
  children: ComponentChildren;
}

let firstScreen = true;

/** A screen's heading. It takes the focus when the screen changes, so the change is read out. */
export function Heading({ title, children }: { title: string } & Partial<Parent>) {
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    document.title = `${title} · Blindmatch`;
    if (!firstScreen && !document.activeElement?.closest("[role=alert]")) {
      heading.current?.focus({ preventScroll: true });
      scrollTo(0, 0);
    }
    firstScreen = false;
  }, [title]);
  return (
    <div class="stack tight">
      <h1 ref={heading} tabIndex={-1}>
        {title}
      </h1>
      {children && <p class="lead">{children}</p>}
    </div>
  );
}

export function Button(
  props: Parent & {
    onClick: () => void;
    kind?: string;
    icon?: IconName;
    testid?: string;
    disabled?: boolean;
  },
) {
  return (
    <button
      type="button"
      class={`button ${props.kind ?? ""}`}
      data-testid={props.testid}
      // Unlike disabled, this lets a button keep the focus after the press that used it up.
      aria-disabled={props.disabled}
      onClick={() => props.disabled || props.onClick()}
    >
      {props.icon && <Icon name={props.icon} />}
      {props.children}
    </button>
  );
}

export function Notice(props: Parent & { kind?: "warning" | "error"; icon?: IconName }) {
  return (
    <div class={`notice ${props.kind ?? ""}`}>
      <Icon name={props.icon ?? (props.kind ? "alert" : "info")} />
      <div class="stack tight">{props.children}</div>
    </div>
  );
}

export function Busy({ children }: Parent) {
  return (
    <p class="busy" role="status">
      <span class="spinner" />
      {children}
    </p>
  );
}

/** A part of a screen that is closed until asked for. `open` opens it, but never closes it. */
export function Fold(props: Parent & { title: string; note?: string; open?: boolean }) {
  const [open, setOpen] = useState(props.open ?? false);
  useEffect(() => {
    if (props.open) setOpen(true);
  }, [props.open]);
  return (
    <details class="fold" open={open} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        <Icon name="chevron" />
        {props.title}
        {props.note && <span class="hint">{props.note}</span>}
      </summary>
      <div class="stack">{props.children}</div>
    </details>
  );
}

/** A table that scrolls sideways where it does not fit, by keyboard too. */
export function DataTable({ label, kind, children }: Parent & { label: string; kind?: string }) {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a scrolling region needs the focus to scroll
    <section class="scroller" aria-label={label} tabIndex={0}>
      <table class={kind}>{children}</table>
    </section>
  );
}

const longestCell = 400;

/** Text from a file, this side's or a partner's. */
export function Cell({ text }: { text: string }) {
  const shown = text.length > longestCell ? `${text.slice(0, longestCell)}…` : text;
  return (
    <span class="cell" title={shown.length > 30 ? shown : undefined}>
      <bdi>{shown}</bdi>
    </span>
  );
}
