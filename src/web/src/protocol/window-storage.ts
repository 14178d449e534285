/** A JSON value in session storage, which outlasts a page and belongs to one window. */
export class WindowStorage<T> {
  readonly #name: string;

  constructor(name: string) {
    this.#name = name;
  }

  read(): T | undefined {
    try {
      return JSON.parse(sessionStorage.getItem(this.#name) ?? "");
    } catch {
      return undefined;
    }
  }

  take(): T | undefined {
    const value = this.read();
    if (value !== undefined) sessionStorage.removeItem(this.#name);
    return value;
  }

  write(value: T): void {
    sessionStorage.setItem(this.#name, JSON.stringify(value));
  }

  /** For a value that this page can do without. False where the browser refuses storage. */
  tryWrite(value: T): boolean {
    try {
      this.write(value);
      return true;
    } catch {
      return false;
    }
  }
}
