// What A4 and Letter both have room for, inside the margins and a card.
const PAPER = { width: 670, height: 620 };

/** A map cannot redraw while the page is laid out for paper, so print.css keeps its size and scales it down. */
function fitMap(map) {
  const { clientWidth: width, clientHeight: height } = map;
  const room = map.closest(".charts") ? PAPER.width / 2 - 20 : PAPER.width;
  map.style.setProperty("--screen-width", `${width}px`);
  map.style.setProperty("--screen-height", `${height}px`);
  map.style.setProperty("--to-fit", Math.min(1, room / width, PAPER.height / height));
}

/** Only a table that is too wide even with its text wrapped. */
function fitTable(table) {
  const { width, minWidth } = table.style;
  Object.assign(table.style, { width: "min-content", minWidth: "0" });
  table.style.setProperty("--to-fit", Math.min(1, PAPER.width / table.offsetWidth));
  Object.assign(table.style, { width, minWidth });
}

window.addEventListener("beforeprint", () => {
  document.querySelectorAll(".leaflet-container").forEach(fitMap);
  document.querySelectorAll("#content table").forEach(fitTable);
});
