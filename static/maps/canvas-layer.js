/** A Leaflet layer that repaints one canvas with `paint(context, map)` whenever the view has changed. */
export const CanvasLayer = L.Layer.extend({
  initialize(paint, options) {
    this.paint = paint;
    L.setOptions(this, options);
  },

  onAdd() {
    this.canvas = L.DomUtil.create("canvas", "canvas-layer leaflet-layer leaflet-zoom-hide", this.getPane());
    this.redraw();
  },

  onRemove() {
    this.canvas.remove();
  },

  getEvents() {
    return { moveend: this.redraw, resize: this.redraw };
  },

  redraw() {
    const map = this._map;
    if (!map) return;
    // A margin around the view, so that a pan shows no blank edge before the repaint.
    const margin = map.getSize().multiplyBy(0.25).round();
    const size = map.getSize().add(margin.multiplyBy(2));
    const ratio = Math.min(window.devicePixelRatio, 2);
    Object.assign(this.canvas, { width: size.x * ratio, height: size.y * ratio });
    Object.assign(this.canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
    L.DomUtil.setPosition(this.canvas, map.containerPointToLayerPoint(margin.multiplyBy(-1)));
    const context = this.canvas.getContext("2d");
    context.scale(ratio, ratio);
    context.translate(margin.x, margin.y);
    this.paint(context, map);
  },
});

/** A function from longitude and latitude to a point on the canvas, without Leaflet's rounding to whole pixels. */
export function projector(map) {
  const origin = map.getPixelOrigin().add(map.containerPointToLayerPoint([0, 0]));
  return (lon, lat) => map.project([lat, lon]).subtract(origin);
}
