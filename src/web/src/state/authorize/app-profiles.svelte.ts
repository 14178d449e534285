import { SvelteMap } from "svelte/reactivity";
import { fetchLogo } from "../../protocol/app/logo.ts";
import { type AppMetadata, fetchAppMetadata } from "../../protocol/app/metadata.ts";

/** How an app presents itself, as far as that has arrived. */
export interface AppProfile extends AppMetadata {
  /** Who says so: the derivation origin if there is one, else the app's own. */
  origin: string;
  /** A `data:` address. */
  logo?: string;
}

/** The profiles of the origins that this window's requests speak for. Nothing waits for them. */
export class AppProfiles {
  readonly #byOrigin = new SvelteMap<string, AppProfile>();

  /** Without an origin, that of the first request. */
  at(origin: string | undefined): AppProfile | undefined {
    return origin === undefined ? [...this.#byOrigin.values()][0] : this.#byOrigin.get(origin);
  }

  /** Never rejects. The console is the one place where the app's makers can learn what is wrong with their file. */
  async load(origin: string): Promise<void> {
    if (this.#byOrigin.has(origin)) return;
    this.#byOrigin.set(origin, { origin });
    try {
      const profile: AppProfile = { ...(await fetchAppMetadata(origin)), origin };
      this.#byOrigin.set(origin, profile);
      if (profile.logoUrl) this.#byOrigin.set(origin, { ...profile, logo: await fetchLogo(profile.logoUrl) });
    } catch (error) {
      console.warn((error as Error).message);
    }
  }
}
