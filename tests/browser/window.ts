// Drives the hub's sign-in window as a person would.

import { pickAccount } from "../world/index.ts";

export const button = (page, name) => page.getByRole("button", { name, exact: true });
export const question = (hubWindow, label) => hubWindow.getByRole("group", { name: label, exact: true });
export const tickBox = (hubWindow, label) => hubWindow.getByRole("checkbox", { name: label, exact: true });
export const mainButton = (hubWindow) =>
  hubWindow.getByRole("button", { name: /^(Share \d+ details?|Continue|Continue without sharing)$/ });

/** Through the provider's own window, as in the regular flow. */
export async function signInWith(visitor, hubWindow, provider, account) {
  const providerWindow = await visitor.popup(() => button(hubWindow, `Continue with ${provider}`).click());
  await closing(providerWindow, pickAccount(providerWindow, account));
}

export function signInWithGoogle(visitor, hubWindow, account) {
  return signInWith(visitor, hubWindow, "Google", account);
}

/** By label: true ticks, false unticks, a text is typed, and `{ pick }` picks the value with that text. */
export async function answer(hubWindow, answers) {
  for (const [label, wish] of Object.entries<boolean | string | { pick: string }>(answers)) {
    const group = question(hubWindow, label);
    await group.waitFor();
    const change = button(group, `Change ${label}`);
    const decided = (await tickBox(group, label).count()) === 0;
    if (decided || (typeof wish !== "boolean" && (await change.count()) > 0)) await change.click();
    await tickBox(group, label).setChecked(wish !== false);
    if (typeof wish === "object") await group.getByRole("radio", { name: wish.pick }).check();
    if (typeof wish !== "string") continue;
    const other = group.getByRole("radio", { name: "Something else" });
    if ((await other.count()) > 0) await other.check();
    await group.getByLabel(`${label} to share`, { exact: true }).fill(wish);
  }
}

/** Presses the main button of the consent screen, or of the screen that a stored login gets. */
export function approve(hubWindow) {
  return closing(hubWindow, mainButton(hubWindow).click({ noWaitAfter: true }));
}

/** An action that may close its own window before Playwright has seen it end. */
export async function closing(page, action) {
  try {
    await action;
  } catch (error) {
    if (!page.isClosed()) throw error;
  }
}

/** Tabs to a control, without the pointer, and presses a key on it. */
export async function pressByKeyboard(page, control, key = "Enter") {
  await control.waitFor();
  await page.locator('fieldset[aria-disabled="true"]').waitFor({ state: "detached" });
  for (let tabs = 0; !(await control.evaluate((element) => element === document.activeElement)); tabs++) {
    if (tabs > 40) throw new Error(`the keyboard cannot reach ${control}`);
    await page.keyboard.press("Tab");
  }
  await closing(page, page.keyboard.press(key));
}
