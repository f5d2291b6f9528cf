/** Spoken prompts. */
import { element, onTap } from "../page.js";
import * as store from "../store.js";

const wanted = () => store.load("sound", true);

export function say(text) {
  if (!wanted() || !window.speechSynthesis) return;
  const utterance = Object.assign(new SpeechSynthesisUtterance(text), {
    lang: document.documentElement.lang,
  });
  // A voice that runs on a server would learn the streets of the trip.
  const voice = speechSynthesis
    .getVoices()
    .find(({ lang, localService }) => localService && lang.startsWith(utterance.lang));
  if (voice) utterance.voice = voice;
  if (speechSynthesis.pending) speechSynthesis.cancel();
  speechSynthesis.speak(utterance);
}

function show() {
  element("sound").setAttribute("aria-pressed", wanted());
  element("sound")
    .querySelector("use")
    .setAttribute("href", wanted() ? "#i-sound" : "#i-muted");
}

onTap("sound", () => {
  store.save("sound", !wanted());
  window.speechSynthesis?.cancel();
  show();
});
show();
