import type { ComponentChildren } from "preact";
import { addressOf, go, type Page, page } from "../state/app";

/** A link to another page of the site, followed without a reload so that a run goes on. */
export function Link({ to, children }: { to: Page; children: ComponentChildren }) {
  return (
    <a
      href={addressOf(to)}
      aria-current={page.value === to ? "page" : undefined}
      onClick={(event) => {
        if (event.ctrlKey || event.metaKey || event.shiftKey) return;
        event.preventDefault();
        go(to);
      }}
    >
      {children}
    </a>
  );
}
