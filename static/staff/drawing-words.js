/** Gives Leaflet.draw the page's language. Call it before its tools are made. */
export function useWords(words, into = L.drawLocal) {
  for (const [name, value] of Object.entries(words)) {
    if (typeof value === "string") into[name] = value;
    else useWords(value, into[name]);
  }
}
