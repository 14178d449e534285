// Providers that others wrote, with nothing changed but their people, their clients and their addresses.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import OidcProvider from "oidc-provider";
import { button, closing } from "../browser/window.ts";
import { listen, pathOf } from "../world/http.ts";
import { built, ROOT } from "../world/index.ts";

export const SECRET = "a secret: +/";
export const ZOE = { email: "zoe@example.net", name: "Zoë 李" };

/** `clients` are by id, each with what it has beside its id and its redirect URI. */
export async function startOidcProvider(world, clients, settings = {}) {
  let serve: ReturnType<OidcProvider["callback"]>;
  const requests = [];
  const { port, stop } = await listen((request, response) => {
    requests.push({ method: request.method, path: pathOf(request), fromPage: "origin" in request.headers });
    return serve(request, response);
  });
  const issuer = `http://127.0.0.1:${port}`;
  const redirectUri = `${world.hub.url}/callback/127.0.0.1-${port}`;
  const provider = new OidcProvider(issuer, {
    clients: Object.entries<object>(clients).map(([client_id, rest]) => ({
      client_id,
      redirect_uris: [redirectUri],
      ...rest,
    })),
    claims: { email: ["email", "email_verified"], profile: ["name"] },
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...ZOE, email_verified: true }) }),
    ...settings,
  });
  // Its pages ask for a web font, and tests stay on loopback.
  provider.use(async (context, next) => {
    await next();
    if (typeof context.body === "string") context.body = context.body.replace(/@import url\(https:.*?\);/g, "");
  });
  serve = provider.callback();
  return world.own({ issuer, redirectUri, requests, stop });
}

export async function logInAtOidcProvider(page, login) {
  await page.getByPlaceholder("Enter any login").fill(login);
  await page.getByPlaceholder("and password").fill("any");
  await button(page, "Sign-in").click();
  await closing(page, button(page, "Continue").click({ noWaitAfter: true }));
}

/** It has the clients `public` and `confidential`. */
export async function startDjango(world) {
  const folder = mkdtempSync(join(tmpdir(), "attribute-hub-django-"));
  const script = join(ROOT, "tests/interop/django_provider.py");
  const child = spawn(built("peers/bin/python"), [script, folder, world.hub.url], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  const ended = once(child, "exit");
  const stop = async () => {
    child.kill();
    await ended;
    rmSync(folder, { recursive: true });
  };
  world.own({ stop });
  const [line] = await Promise.race([
    once(child.stdout, "data"),
    ended.then(() => Promise.reject(new Error("Django ended"))),
  ]);
  return { issuer: String(line).trim() };
}

export async function logInAtDjango(page) {
  await page.getByLabel("Username").fill("zoe");
  await page.getByLabel("Password").fill("a password");
  await button(page, "Log in").click();
  await closing(page, button(page, "Authorize").click({ noWaitAfter: true }));
}
