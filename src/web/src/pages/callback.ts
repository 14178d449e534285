// Where providers send their answer. It goes on to a page of the hub that knows its `state`, or nowhere.

import { mount } from "svelte";
import { handOver, takeAnswer } from "../protocol/provider/answer.ts";
import { finishTrip, savedTrip } from "../protocol/provider/trip.ts";
import Callback from "../screens/callback/Callback.svelte";

const answer = takeAnswer();
const trip = savedTrip.read();

if (trip?.state === answer.state) {
  finishTrip(trip, answer);
} else {
  const taken = handOver(answer);
  taken.then(() => window.close());
  const onback = trip && (() => finishTrip(trip, { state: trip.state }));
  mount(Callback, { target: document.body, props: { taken, onback } });
}
