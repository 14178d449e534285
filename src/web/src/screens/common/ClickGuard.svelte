<!--
@component Ignores clicks for a moment after its content appears, changes or comes to the front.
Another site can time a window to open under a double click, and such a click is no decision.
-->
<script lang="ts">
import type { Snippet } from "svelte";

const PAUSE_MS = 600;

/** A new `content` starts the pause again. While `locked`, it does not end. */
let { content, locked = false, children }: { content?: unknown; locked?: boolean; children: Snippet } = $props();

let armed = $state(false);
let pressedEarly = false;
let timer: ReturnType<typeof setTimeout> | undefined;

function pause(): void {
  armed = false;
  clearTimeout(timer);
  if (!document.hidden) timer = setTimeout(() => (armed = true), PAUSE_MS);
}

function guard(event: MouseEvent): void {
  const byPointer = event.detail > 0;
  const beganInPause = byPointer && pressedEarly;
  const isDecision = armed && !locked && !beganInPause;
  if (isDecision) return;
  event.preventDefault();
  event.stopPropagation();
}

$effect(() => {
  void content;
  pause();
  return () => clearTimeout(timer);
});
</script>

<svelte:window onfocus={pause} />
<svelte:document onvisibilitychange={pause} />

<fieldset class="stack" aria-disabled={!armed || locked} onpointerdowncapture={() => (pressedEarly = !armed)} onclickcapture={guard}>
  {@render children()}
</fieldset>
