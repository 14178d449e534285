import { type AuthenticateOptions, authenticate } from "../../../client/src/index.js";
import { backend, watchRecord } from "./backend.ts";
import { config, GOOGLE, ok } from "./config.ts";
import { onClick } from "./page.ts";

async function signIn(request: Partial<AuthenticateOptions>): Promise<string> {
  const { identity, identityWithAttributes } = await authenticate({
    hub: config.hub,
    backend: config.backend,
    nonce: backend().nonce().then(ok),
    ...request,
  });
  ok(await backend(identityWithAttributes).register());
  watchRecord(identity);
  return backend(identity).greet();
}

onClick("#regular", () =>
  signIn({
    attributes: [
      { key: "verified_email", purpose: "To send you receipts", required: true },
      { key: "name", purpose: "To greet you" },
      { key: "address", purpose: "To send you parcels" },
    ],
  }),
);

onClick("#one-click", () =>
  signIn({ directOpenIdAuth: GOOGLE, attributes: [`openid:${GOOGLE}:verified_email`, `openid:${GOOGLE}:name`] }),
);
