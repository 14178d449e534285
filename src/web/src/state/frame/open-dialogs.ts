/** For each dialog that is open, the function that closes it. */
export const openDialogs: Set<() => void> = new Set();

export function isDialogOpen(): boolean {
  return openDialogs.size > 0;
}

export function closeDialogs(): void {
  for (const close of openDialogs) close();
}
