<!-- @component Says who is signed in, which matters on a shared device. -->
<script lang="ts">
import { fetchMe, type Login } from "../../protocol/login/login.ts";

let { login, onswitch }: { login: Login; onswitch: () => void } = $props();

async function emailOfFirstAccount(): Promise<string | undefined> {
  const { methods } = await fetchMe(login);
  return methods.flatMap(({ kind: [kind] }) => (kind && "OpenId" in kind ? kind.OpenId.email : []))[0];
}

const lookUp = emailOfFirstAccount().catch(() => undefined);
</script>

<div class="account hint">
  <span>
    {#await lookUp}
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
