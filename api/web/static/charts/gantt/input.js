// Pointer, touch, wheel and keyboard on a Gantt chart.

const CLICK_SLACK = 4;

export function listen(canvas, chart) {
  followPointers(canvas, chart);
  canvas.addEventListener("wheel", (event) => onWheel(event, chart), { passive: false });
  canvas.addEventListener("keydown", (event) => onKey(event, chart));
  canvas.addEventListener("blur", () => chart.point(null));
}

function followPointers(canvas, chart) {
  const pressed = new Map();
  let travelled = 0;
  const spread = () => Math.max(...pressed.values()) - Math.min(...pressed.values());
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, event.offsetX);
    travelled = pressed.size > 1 ? Infinity : 0;
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!pressed.has(event.pointerId)) return chart.point(chart.at(event.offsetX, event.offsetY));
    const [before, moved] = [spread(), event.offsetX - pressed.get(event.pointerId)];
    pressed.set(event.pointerId, event.offsetX);
    travelled += Math.abs(moved);
    if (travelled <= CLICK_SLACK) return;
    const middle = Math.min(...pressed.values()) + spread() / 2;
    chart.steer((scale) => (before && spread() ? scale.zoom(spread() / before, middle) : scale.pan(-moved)));
  });
  canvas.addEventListener("pointerup", (event) => {
    pressed.delete(event.pointerId);
    if (travelled <= CLICK_SLACK) chart.choose(chart.at(event.offsetX, event.offsetY));
  });
  canvas.addEventListener("pointercancel", (event) => pressed.delete(event.pointerId));
  canvas.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && chart.point(null));
}

/** A plain wheel is left to scroll the page. A pinch on a touchpad arrives as a wheel with Ctrl. */
function onWheel(event, chart) {
  const sideways = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY);
  if (event.ctrlKey || event.metaKey) {
    const factor = Math.exp(-Math.max(-40, Math.min(40, event.deltaY)) / 100);
    chart.steer((scale) => scale.zoom(factor, event.offsetX));
  } else if (sideways) chart.steer((scale) => scale.pan(event.deltaX || event.deltaY));
  else return;
  event.preventDefault();
}

const KEYS = {
  ArrowLeft: (chart) => chart.step(0, -1),
  ArrowRight: (chart) => chart.step(0, 1),
  ArrowUp: (chart) => chart.step(-1, 0),
  ArrowDown: (chart) => chart.step(1, 0),
  Enter: (chart) => chart.choose(chart.cursor),
  " ": (chart) => chart.choose(chart.cursor),
  Escape: (chart) => chart.choose(null),
  "+": (chart) => chart.zoom(2),
  "=": (chart) => chart.zoom(2),
  "-": (chart) => chart.zoom(0.5),
  0: (chart) => chart.steer((scale) => scale.fit()),
};

function onKey(event, chart) {
  if (!Object.hasOwn(KEYS, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  KEYS[event.key](chart);
}
