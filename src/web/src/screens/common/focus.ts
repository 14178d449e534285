/** Use as `{@attach takeFocus}`, so that the keyboard and screen readers follow a change of screen. */
export function takeFocus(element: HTMLElement): void {
  element.focus();
}
