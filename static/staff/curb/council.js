// Letter is the shorter paper: 255 mm inside the margins, less a little to spare.
const ROOM_PX = 945;
const sheet = document.querySelector(".sheet");

document.getElementById("print")?.addEventListener("click", () => window.print());

// Long names make the table higher, and the report must stay on one sheet.
window.addEventListener("beforeprint", () => {
  if (!sheet) return;
  sheet.style.width = "184mm";
  const { top } = sheet.firstElementChild.getBoundingClientRect();
  const { bottom } = sheet.lastElementChild.getBoundingClientRect();
  sheet.style.width = "";
  sheet.style.setProperty("--to-fit", Math.min(1, ROOM_PX / (bottom - top)));
});
