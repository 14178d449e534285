// From the root key, through the hub's certified data, to the hash of the log's newest entry.

import { bytesToHex } from "@noble/hashes/utils";
import { CLOCK_SKEW, currentTime, equal } from "../bytes.js";
import { decode } from "../cbor.js";
import { certificateTime, verifyCertificate } from "../certificate.js";
import { type KnownIssuer, readMaxAge } from "../options.js";
import { digest, leaf, readTree } from "../tree.js";
import { refuse, refusing } from "./error.js";
import type { AdminLogOptions } from "./options.js";
import type { AdminLogPage } from "./page.js";

export interface Head {
  /** That of the newest entry. An empty log has none. */
  hash: string | undefined;
  certifiedAt: bigint;
}

const EMPTY_LOG = new Uint8Array(32);

export function verifyHead(page: AdminLogPage, { hub, rootKey }: KnownIssuer, options: AdminLogOptions): Head {
  const now = options.now ?? currentTime();
  const given = page.certificate[0] ?? refuse("NotCertified", "there is no certificate: call it as a query");
  const certificate = Uint8Array.from(given);
  const witness = refusing("Malformed", "the witness", () => readTree(decode(Uint8Array.from(page.witness))));
  refusing("NotCertified", "the certificate does not hold for this root key, hub and witness", () =>
    verifyCertificate(certificate, hub.toUint8Array(), digest(witness), { rootKey, now }),
  );
  const certifiedAt = certificateTime(certificate) ?? refuse("NotCertified", "the certificate shows no time");
  checkFreshness(certifiedAt, now, options);
  const hash = leaf(witness, ["admin_log"]) ?? refuse("NotCertified", "the witness does not show `admin_log`");
  return { hash: equal(hash, EMPTY_LOG) ? undefined : bytesToHex(hash), certifiedAt };
}

function checkFreshness(certifiedAt: bigint, now: bigint, { maxAgeMs, seen }: AdminLogOptions): void {
  const isTooOld = now - certifiedAt > readMaxAge(maxAgeMs);
  const isAhead = certifiedAt - now > CLOCK_SKEW;
  if (isTooOld || isAhead) refuse("NotFresh", `certified at ${certifiedAt}, and the time is ${now}`);
  if (seen?.at !== undefined && certifiedAt < seen.at) refuse("NotFresh", `it is older than entry ${seen.index}`);
}
