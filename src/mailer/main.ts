// The service that mails codes for the hub: `npm run mailer`. docs/deploying.md lists its variables.

import { ConfigError, readConfig } from "./config.ts";
import { startMailer } from "./server.ts";

try {
  const mailer = await startMailer(readConfig(process.env));
  console.log(`The mailer listens on ${mailer.url}. Its principal, for the hub's settings, is ${mailer.id}`);
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, mailer.stop);
} catch (error) {
  const { message, syscall } = error as NodeJS.ErrnoException;
  if (error instanceof ConfigError) console.error(message);
  else if (syscall === "listen") console.error(`MAILER_PORT cannot be used: ${message}`);
  else throw error;
  process.exitCode = 1;
}
