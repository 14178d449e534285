import { recoverFocus } from "./dialogs.ts";

const SHOWN_MS = 6_000;

export const toast: { text: string } = $state({ text: "" });

let timer: ReturnType<typeof setTimeout> | undefined;

/** Says that something worked. Problems stay beside what caused them. */
export function say(text: string): void {
  clearTimeout(timer);
  toast.text = "";
  // A screen reader hears nothing from behind a dialog, so this waits until it has closed.
  timer = setTimeout(() => {
    toast.text = text;
    recoverFocus();
    timer = setTimeout(() => {
      toast.text = "";
    }, SHOWN_MS);
  });
}
