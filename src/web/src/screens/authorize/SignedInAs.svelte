<!-- @component Says who is signed in, which matters on a shared device. -->
<script lang="ts">
import { ok } from "../../hub/errors.ts";
import { catchingUp } from "../../hub/lag.ts";
import type { Login } from "../../protocol/login/login.ts";

let { login, onswitch }: { login: Login; onswitch: () => void } = $props();

async function accountName(): Promise<string | undefined> {
  const { methods } = await catchingUp(async () => ok(await login.hub.get_me()));
  return methods.flatMap(({ kind: [kind] }) => (kind && "OpenId" in kind ? kind.OpenId.email : []))[0];
}

const name = accountName().catch(() => undefined);
</script>

<div class="account hint">
  <span>
    {#await name}
      Signed in
    {:then email}
      Signed in as <bdi>{email ?? `account ${login.anchor}`}</bdi>
    {/await}
  </span>
  <button type="button" class="link" onclick={onswitch}>Use another account</button>
</div>

<style>
.account {
  display: grid;
  justify-items: center;
  padding-top: 0.75rem;
  border-top: 1px solid var(--line);
  text-align: center;
}
</style>
