const RealDate = Date;
let offsetMs = 0;

/** How far this process's clock runs ahead of the machine's. */
export function clockOffset(): number {
  return offsetMs;
}

/**
 * Moves this process's clock ahead. Agents and providers read `Date`, and a replica whose clock
 * has jumped refuses their requests and tokens unless they jump with it.
 */
export function shiftClock(ms: number): void {
  offsetMs += ms;
  const now = (): number => RealDate.now() + offsetMs;
  globalThis.Date =
    offsetMs === 0
      ? RealDate
      : new Proxy(RealDate, {
          construct: (target, args, newTarget) => Reflect.construct(target, args.length ? args : [now()], newTarget),
          get: (target, key) => (key === "now" ? now : Reflect.get(target, key)),
        });
}
