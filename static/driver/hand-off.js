/** Passing the drive to another app. A web app gets no position in the background, so the server estimates it. */
import * as push from "./device/push.js";
import { ask } from "./messages.js";
import * as trip from "./trip.js";

export async function offerHandOff() {
  const { request } = trip.current();
  const { lat, lon } = request.space ?? request.target ?? request.area;
  const choices = [
    {
      label: "Google Maps",
      href: `https://www.google.com/maps/dir/?api=1&destination=${lat}%2C${lon}&travelmode=driving`,
    },
    { label: "Apple Maps", href: `https://maps.apple.com/?daddr=${lat},${lon}&dirflg=d` },
    { label: "Waze", href: `https://waze.com/ul?ll=${lat}%2C${lon}&navigate=yes` },
  ].map((app) => ({ ...app, value: "gone" }));
  let text = gettext("Come back to this app to say that you parked.");
  if (!request.space && push.isOn())
    text = gettext("You will get a notification with your space about two minutes before you arrive.");
  else if (!request.space) {
    text = gettext(
      "Your space is chosen about two minutes before you arrive. Turn on notifications to hear of it, or come back here then.",
    );
    choices.unshift({ label: gettext("Turn on notifications"), value: "push", style: "main" });
  }
  const chosen = await ask(gettext("Open in maps"), text, [
    ...choices,
    { label: gettext("Stay in this app"), style: "plain" },
  ]);
  if (chosen === "gone") trip.report("hand-off");
  if (chosen === "push" && (await push.turnOn())) offerHandOff();
}

// Locking the phone or switching apps stops positions just the same.
document.addEventListener("visibilitychange", () => {
  const now = trip.current();
  if (document.hidden && trip.isDriving(now) && now.mode === "located" && !now.request.handed_off)
    trip.report("hand-off");
});
