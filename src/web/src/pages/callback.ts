// Where providers send their answer. It goes on to a page of the hub that knows its `state`, or nowhere.

import { mount } from "svelte";
import { type CallbackMessage, callbackChannel, readAnswer } from "../protocol/provider/answer.ts";
import { savedTrip } from "../protocol/provider/trip.ts";
import Callback from "../screens/callback/Callback.svelte";

const posted = document.querySelector<HTMLMetaElement>('meta[name="posted"]');
// Some providers put an error in the query, whatever they were asked for.
const answer = readAnswer(posted?.content || location.hash.slice(1) || location.search);
posted?.remove();
history.replaceState(null, "", location.pathname);

const trip = savedTrip.read();

function goBack(finished: typeof answer): void {
  if (trip) savedTrip.write({ ...trip, answer: finished });
  location.replace("/authorize");
}

function handOver(): Promise<void> {
  return new Promise((resolve) => {
    const channel = callbackChannel();
    channel.onmessage = ({ data }: MessageEvent<CallbackMessage>) => {
      if (!("taken" in data) || data.taken !== answer.state) return;
      resolve();
      window.close();
    };
    channel.postMessage({ answer } satisfies CallbackMessage);
  });
}

if (trip?.state === answer.state) {
  goBack(answer);
} else {
  const onback = trip && (() => goBack({ state: trip.state }));
  mount(Callback, { target: document.body, props: { taken: handOver(), onback } });
}
