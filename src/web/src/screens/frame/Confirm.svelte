<!-- @component Asks before something that cannot simply be undone. -->
<script lang="ts">
import FormDialog from "./FormDialog.svelte";

interface Props {
  title: string;
  /** One paragraph each. */
  effects: (string | false | undefined)[];
  action: string;
  run: () => Promise<unknown>;
  done?: string;
  onclose: () => void;
}

let { effects, ...form }: Props = $props();
</script>

<FormDialog danger {...form}>
  {#each effects.filter(Boolean) as effect}<p>{effect}</p>{/each}
</FormDialog>
