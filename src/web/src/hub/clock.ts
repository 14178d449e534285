// A device's clock can be wrong by minutes or hours. A time that the hub has set, or will judge, goes by the hub's.

let hubAheadMs = 0;

/** As `Date.now()`, by the hub's clock once it has answered a query. */
export function hubNow(): number {
  return Date.now() + hubAheadMs;
}

/** `time` is when a node signed the answer that has just come. */
export function noteHubTime(time: Date): void {
  hubAheadMs = time.getTime() - Date.now();
}
