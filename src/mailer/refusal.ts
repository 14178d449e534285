/** An HTTP status, and a sentence that the hub's page shows to the person. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}
