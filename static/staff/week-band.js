/** A part of a day in a week's preview. The content security policy allows no style attribute. */
customElements.define(
  "week-band",
  class extends HTMLElement {
    connectedCallback() {
      this.style.width = `${this.dataset.minutes / 14.4}%`;
    }
  },
);
