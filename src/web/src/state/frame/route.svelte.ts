/** The place in a page, kept in the address as `#/view/item` so that Back and reloading work. */
class Route {
  path: string = $state(location.hash);
  readonly view: string = $derived(this.path.split("/")[1] ?? "");
  readonly item: string = $derived(decode(this.path.split("/")[2] ?? ""));
}

export const route: Route = new Route();

addEventListener("hashchange", () => {
  route.path = location.hash;
});

export function linkTo(view: string, item?: string): string {
  return item === undefined ? `#/${view}` : `#/${view}/${encodeURIComponent(item)}`;
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
