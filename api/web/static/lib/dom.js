// Building elements. Text always becomes a text node, so nothing that a user wrote is ever read as markup.

const SVG = "http://www.w3.org/2000/svg";

/** `h("button.primary", {onclick}, "Save")`. The properties may be left out. */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  return dress(document.createElement(tag || "div"), classes, rest);
}

export function svg(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  return dress(document.createElementNS(SVG, tag), classes, rest);
}

/** Replace the children. Lists are flattened; null, undefined and false are left out. */
export function fill(element, ...children) {
  const focused = element.contains(document.activeElement) && document.activeElement;
  element.replaceChildren(...children.flat(Infinity).filter((child) => child != null && child !== false));
  if (focused && focused !== document.activeElement) focusLike(focused, element);
  return element;
}

/** A live update must not throw the keyboard back to the top of the page. */
function focusLike(old, within) {
  const alike = [...within.querySelectorAll(old.localName)].filter(
    (each) => each.textContent === old.textContent,
  );
  if (alike.length === 1) alike[0].focus({ preventScroll: true });
}

function dress(element, classes, rest) {
  const properties = rest[0]?.constructor === Object ? rest.shift() : {};
  element.classList.add(...classes);
  for (const [name, value] of Object.entries(properties)) set(element, name, value);
  return fill(element, rest);
}

function set(element, name, value) {
  if (value == null) return;
  if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
  else if (name === "class") element.classList.add(...(value || "").split(" ").filter(Boolean));
  else if (name === "style") Object.assign(element.style, value);
  else if (typeof value === "boolean" && !name.startsWith("aria-")) element.toggleAttribute(name, value);
  else element.setAttribute(name, value);
}

/** An element that is drawn again, by `draw(width)`, whenever its width changes. */
export function fitted(selector, draw) {
  const element = h(selector);
  let drawnAt = 0;
  new ResizeObserver(() => {
    const width = element.clientWidth;
    if (!width || width === drawnAt) return;
    drawnAt = width;
    requestAnimationFrame(() => fill(element, draw(width)));
  }).observe(element);
  return element;
}
