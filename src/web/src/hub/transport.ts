// How the agent's requests reach the network.

const REQUEST_TIMEOUT_MS = 20_000;
const BAD_REQUEST = 400;

const sentUpdates = new WeakSet<object>();

/**
 * The agent sends an update again if no answer has come, and signs it anew if it is refused as expired. After
 * a lost answer the first one may have run, so that refusal is then a failure of the connection.
 */
export async function send(input: RequestInfo | URL, init: RequestInit = {}): Promise<Response> {
  const update = String(input).endsWith("/call") ? (init.body as object) : undefined;
  const mayHaveRun = update !== undefined && sentUpdates.has(update);
  if (update) sentUpdates.add(update);
  const response = await fetch(input, { ...init, signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS) });
  if (mayHaveRun && response.status === BAD_REQUEST) throw new TypeError("The answer to an update was lost.");
  return response;
}
