// Elements are built here and never parsed, so a string is always text.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element.addEventListener(name, value);
    else if (value !== undefined) element.setAttribute(name, value);
  }
  element.append(...present(children));
  return element;
}

const present = children => children.flat(Infinity).filter(child => child instanceof Node || typeof child === 'string');

/** Makes an HTML element. Attributes that are functions listen to the event of their name. */
export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

/** Replaces an element's content, unless it is the same: focus and selected text then stay. */
export function show(element, ...children) {
  const next = element.cloneNode(false);
  next.append(...present(children));
  if (!next.isEqualNode(element)) element.replaceChildren(...next.childNodes);
}

/** A user's text, kept from turning the direction of what follows it. */
export const name = text => html('bdi', {}, text);

export const empty = text => html('p', {class: 'empty'}, text);

export const table = (headings, rows, kind) => html('table', {class: kind},
  html('thead', {}, html('tr', {}, headings.map(heading => html('th', {scope: 'col'}, heading)))),
  html('tbody', {}, rows));

export const row = ([first, ...rest], kind) => html('tr', {class: kind},
  html('th', {scope: 'row'}, first), rest.map(cell => html('td', {}, cell)));

/** A box that scrolls when its table is too wide, also by keyboard. */
export const scroller = label => html('div', {class: 'scroll', tabindex: 0, role: 'region', 'aria-label': label});

export const legend = (entries, caption) => html('ul', {class: 'legend'},
  caption && html('li', {class: 'caption'}, caption),
  entries.map(([swatch, label]) => html('li', {}, swatch, label)));

export const clamp = (value, low, high) => Math.max(low, Math.min(value, high));

/** The width to draw at. A window that is being resized may have none. */
export const widthOf = element => Math.max(element.clientWidth, 240);
