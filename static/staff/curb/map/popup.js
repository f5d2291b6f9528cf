/** The chosen block face: its outline, and its figures for the chosen hour. */
import { make } from "../../elements.js";
import { latest, remember, settings, state, urlOf } from "./address.js";
import { scale } from "./layers.js";

const [HOUR_PX, HEIGHT_PX, LEFT_PX, TOP_PX] = [11, 56, 28, 5];
const NEAR_ZOOM = 17;

export const hourWords = (hour) => [hour, hour + 1].map((each) => `${each}:00`.padStart(5, "0")).join("–");

export function facePopup(map) {
  const content = make("div", { className: "face", tabIndex: -1 });
  const popup = L.popup({ minWidth: 300, maxWidth: 300, closeOnClick: false }).setContent(content);
  const halo = map.createPane("halo");
  halo.style.zIndex = 350; // under the faces
  const outline = L.polyline([], { pane: "halo", color: "#ffe14d", weight: 20, interactive: false });
  let face;

  function redraw() {
    if (!face) return;
    const { figure, basis, terms } = face.hours[state.hour];
    const href = `${settings.spacesUrl}?face__id__exact=${face.id}`;
    content.replaceChildren(
      make("h3", {}, face.name),
      make("p", {}, `${face.spaces} · ${hourWords(state.hour)} · ${terms}`),
      make("p", {}, make("strong", {}, figure), make("br"), basis),
      curve(face.hours),
      make("div", { className: "signs" }, ...face.rules.map((text) => make("p", {}, text))),
      settings.spacesUrl ? make("a", { href }, settings.words.spaces) : "",
    );
  }

  async function load({ go, focus } = {}) {
    const answer = state.face && (await latest("face", urlOf("face", { face: state.face })));
    if (!answer || !state.face) return;
    face = answer;
    const middle = face.middle.toReversed();
    if (go) map.setView(middle, Math.max(map.getZoom(), NEAR_ZOOM), { animate: false });
    outline.setLatLngs(face.line.map((point) => point.toReversed())).addTo(map);
    redraw();
    popup.setLatLng(middle).openOn(map).update();
    if (focus) content.focus({ preventScroll: true });
  }

  popup.on("remove", () => {
    face = null;
    outline.remove();
    remember({ face: "" });
  });
  content.addEventListener("keydown", ({ key }) => {
    if (key !== "Escape") return;
    popup.close();
    map.getContainer().focus();
  });
  return { load, redraw, close: () => popup.close() };
}

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** A bar for each hour, hollow where the evidence is thin, with a whisker for its interval. */
function curve(hours) {
  const x = (hour) => LEFT_PX + hour * HOUR_PX;
  const y = (percent) => TOP_PX + HEIGHT_PX * (1 - percent / 100);
  const full = settings.scale.classes.at(-2).top;
  const bars = hours.flatMap(({ percent, low, high, firm }, hour) => {
    if (percent < 0) return shape("text", { x: x(hour + 0.5), y: y(4) }, "×");
    const { colour } = scale.of(percent, firm);
    const bar = { x: x(hour) + 1.5, y: y(percent), width: HOUR_PX - 3, height: y(0) - y(percent) };
    return [
      shape("rect", { ...bar, stroke: colour, fill: firm ? colour : "none" }),
      shape("path", { class: "whisker", d: `M${x(hour + 0.5)} ${y(low)}V${y(high)}` }),
    ];
  });
  return shape(
    "svg",
    { viewBox: `0 0 ${x(24) + 8} ${y(0) + 14}`, role: "img", "aria-label": settings.words.curve },
    shape("rect", { class: "chosen", x: x(state.hour), y: 0, width: HOUR_PX, height: y(0) + 3 }),
    ...bars,
    shape("path", { class: "full", d: `M${x(0)} ${y(full)}H${x(24)}` }),
    shape("text", { x: LEFT_PX / 2, y: y(full) + 3 }, `${full}%`),
    ...[0, 6, 12, 18, 24].map((hour) => shape("text", { x: x(hour), y: y(0) + 12 }, hour)),
  );
}
