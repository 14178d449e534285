import { type Component, mount, unmount } from "svelte";
import { openDialogs } from "../../state/frame/open-dialogs.ts";

/** Opens a dialog apart from the view, so that it outlives the row that it changes or deletes. */
export function openDialog<Props extends { onclose: () => void }>(
  dialog: Component<Props>,
  props: Omit<Props, "onclose">,
): void {
  const onclose = (): void => {
    if (!openDialogs.delete(onclose)) return;
    void unmount(mounted);
    setTimeout(recoverFocus);
  };
  const mounted = mount(dialog, { target: document.body, props: { ...props, onclose } as Props });
  openDialogs.add(onclose);
}

/** When the focused control has gone, the keyboard goes on from the view's heading. */
export function recoverFocus(): void {
  if (document.activeElement === document.body) document.querySelector("h1")?.focus({ preventScroll: true });
}
