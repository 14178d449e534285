import { causedBy } from "./errors.ts";

const PAUSES_MS = [200, 400, 800, 1600];

/**
 * Repeats a query that follows an update. It may reach a node that is a round behind, which knows
 * neither the new login nor the new signature, or gives a result that is not current yet.
 */
export async function catchingUp<T>(
  query: () => Promise<T>,
  isCurrent: (result: T) => boolean = () => true,
): Promise<T> {
  for (const pause of PAUSES_MS) {
    try {
      const result = await query();
      if (isCurrent(result)) return result;
    } catch (error) {
      if (!causedBy(error, "NotSignedIn", "SignatureGone")) throw error;
    }
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
  return query();
}
