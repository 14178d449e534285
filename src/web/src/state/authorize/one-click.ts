import { usableProviders } from "../../hub/actor.ts";
import { explain } from "../../hub/errors.ts";
import { canGoStraightTo, findProvider, leaveFor, tokenFromTrip } from "../../protocol/login/one-click.ts";
import type { BoundToken } from "../../protocol/login/sign-in.ts";
import type { FinishedTrip } from "../../protocol/provider/trip.ts";
import type { StartingPoint } from "./approval.ts";
import type { SignInWindow } from "./sign-in-window.ts";

/** Gets a token from the provider that the app has named. If the window goes there itself, this never returns. */
export async function startOneClick(
  signInWindow: SignInWindow,
  wanted: string,
  resume: boolean,
): Promise<StartingPoint> {
  const { display, link } = signInWindow;
  // Once a client has heard "ready", it gives up on a window that leaves.
  if (resume) link.open();
  else link.channel.hold();

  const provider = findProvider(await signInWindow.callHub(usableProviders), wanted);
  if (!provider) return { notice: "The way of signing in that the app asked for is not offered here. Choose another." };

  if (!link.isOpen && canGoStraightTo(provider)) {
    display.show({ kind: "waiting", text: `Taking you to ${provider.name}…` });
    await leaveFor(provider, link.channel);
  }
  link.open();
  const oneClickToken = await display.ask<BoundToken | undefined>((exits) => ({
    kind: "provider",
    provider,
    ...exits,
  }));
  return { oneClickToken };
}

/** Carries on when the window is back from the provider. */
export async function finishOneClick(trip: FinishedTrip): Promise<StartingPoint> {
  try {
    return { oneClickToken: await tokenFromTrip(trip) };
  } catch (error) {
    return { notice: explain(error) };
  }
}
