/**
 * Moves a visit that is meant for the sign-in window there, and says whether it did.
 * Older clients open `/#authorize`, and some apps are set up with the hub's bare address.
 */
export function forwardSignIn(): boolean {
  const query = new URLSearchParams(location.search);
  const fragment = new URLSearchParams(location.hash.slice(1));
  const forward = (): void => location.replace(`/authorize${location.search}${location.hash}`);
  const asksToSignIn =
    fragment.has("authorize") || fragment.has("callback") || query.has("openid") || query.has("prompt");
  if (asksToSignIn) {
    forward();
    return true;
  }
  // A link can open the control panel in a new window too, so only the opener's call tells them apart.
  addEventListener("message", (event) => {
    if (event.source === window.opener && event.data?.method === "icrc29_status") forward();
  });
  return false;
}
