import type { CDPSession, Page } from "playwright-core";

interface Credential {
  credentialId: string;
  isResidentCredential: boolean;
  rpId?: string;
  privateKey: string;
  userHandle?: string;
  signCount: number;
}

/** A person's passkeys. Chromium's virtual authenticator belongs to one window, so each window gets a copy. */
export class Passkeys {
  /** By id. Copy them to another visitor before it opens a window, as a password manager would. */
  readonly credentials = new Map<string, Credential>();
  private readonly windows = new Map<Page, Promise<{ session: CDPSession; authenticatorId: string }>>();

  async attach(page: Page): Promise<void> {
    if (!this.windows.has(page)) this.windows.set(page, this.addAuthenticator(page));
    await this.windows.get(page);
  }

  /** Empties the authenticator of one window, as if the person had taken another device. */
  async clear(page: Page): Promise<void> {
    const found = await this.windows.get(page);
    await found?.session.send("WebAuthn.clearCredentials", { authenticatorId: found.authenticatorId });
  }

  /** With false, the prompts of that window fail, as if the person had dismissed them. */
  async setUserVerified(page: Page, isUserVerified: boolean): Promise<void> {
    const found = await this.windows.get(page);
    await found?.session.send("WebAuthn.setUserVerified", { authenticatorId: found.authenticatorId, isUserVerified });
  }

  private async addAuthenticator(page: Page) {
    const session = await page.context().newCDPSession(page);
    await session.send("WebAuthn.enable");
    const { authenticatorId } = await session.send("WebAuthn.addVirtualAuthenticator", {
      options: {
        protocol: "ctap2",
        transport: "internal",
        hasResidentKey: true,
        hasUserVerification: true,
        isUserVerified: true,
      },
    });
    for (const credential of this.credentials.values()) {
      await session.send("WebAuthn.addCredential", { authenticatorId, credential });
    }
    const keep = ({ credential }: { credential: Credential }) =>
      this.credentials.set(credential.credentialId, credential);
    session.on("WebAuthn.credentialAdded", keep).on("WebAuthn.credentialAsserted", keep);
    return { session, authenticatorId };
  }
}
