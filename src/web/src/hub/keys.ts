/** The name in a key of the form `[source:]name`. */
export function nameOf(key: string): string {
  return key.slice(key.lastIndexOf(":") + 1);
}

/** To a person, `email`, `verified_email` and an email from one named source are one detail. */
export function isSameDetail(a: { key: string }, b: { key: string }): boolean {
  return detailOf(a.key) === detailOf(b.key);
}

function detailOf(key: string): string {
  const name = nameOf(key);
  return name === "verified_email" ? "email" : name;
}
