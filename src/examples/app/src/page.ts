// What the pages share. Values from the hub are always set as text, never as markup.

import { config } from "./config.ts";

/** Returns the sentence to show. */
type Action = () => Promise<string>;

const panelLink = document.querySelector<HTMLAnchorElement>("#panel");
panelLink?.setAttribute("href", config.hub + panelLink.hash);

export function element<T extends HTMLElement>(selector: string): T {
  return document.querySelector(selector) as T;
}

export function input(name: string): HTMLInputElement {
  return element(`input[name="${name}"]`);
}

export function onClick(selector: string, action: Action): void {
  const button = element<HTMLButtonElement>(selector);
  button.onclick = () => run(action);
  button.disabled = false;
}

export function onSubmit(action: Action): void {
  element("form").onsubmit = (event) => {
    event.preventDefault();
    run(action);
  };
}

async function run(action: Action): Promise<void> {
  const show = (status: string, problem: string): void => {
    element("#status").textContent = status;
    element("#problem").textContent = problem;
  };
  show("One moment…", "");
  try {
    // With no `await` before it, the browser still counts the hub's window as opened by the click.
    show(await action(), "");
  } catch (error) {
    show("", (error as Error).message);
  }
}
