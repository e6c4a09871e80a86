// Deals a layer's symbols into cells. Where they do not fit, a cell holds several,
// until the user zooms in around one position.
import {clamp} from './dom.js';

const finest = 8, coarsest = 24;

const range = (from, to) => Array.from({length: Math.max(0, to - from)}, (_, i) => from + i);

/** Layers get narrower towards the top, as the tree does. */
function rowsOf(block, layer, width, zoom) {
  const base = block.layers.at(-1), alone = block.layers.length === 1;
  const pitch = clamp(Math.floor(Math.sqrt(width * (alone ? 380 : 160) / base.n)), finest, coarsest);
  const widest = Math.floor(width / pitch);
  const wanted = alone ? widest : Math.round(widest * (layer.n / Math.min(base.n, 1500)) ** 0.35);
  // Rows are evened out, so that the last is not left with a few symbols.
  const rows = Math.max(Math.round(layer.n / Math.max(wanted, 8)), Math.ceil(layer.n / widest));
  const columns = Math.ceil(layer.n / rows);
  const room = columns * (alone ? 48 : layer.n <= 1024 || layer === base ? 26 : 7);
  const zoomed = zoom !== null && layer.n > room;
  const first = zoomed ? clamp(zoom - Math.floor(room / 2), 0, layer.n - room) : 0;
  const group = zoomed ? 1 : Math.ceil(layer.n / room);
  const cells = zoomed ? room : Math.ceil(layer.n / group);
  return {
    pitch, columns, cells, group, zoomed,
    members: cell => range(first + cell * group, Math.min(first + (cell + 1) * group, layer.n)),
    where: cell => group > 1 ? `positions ${cell * group} to ${Math.min((cell + 1) * group, layer.n) - 1}` : `position ${first + cell}`,
    extent: `positions ${first} to ${first + cells - 1}`,
  };
}

function squareOf({width: side, positions}, width, zoom) {
  const span = Math.min(width, 520), room = Math.floor(span / finest);
  const zoomed = zoom !== null && side > room;
  const group = zoomed ? 1 : Math.ceil(side / room), columns = zoomed ? room : Math.ceil(side / group);
  const centre = zoomed ? positions.indexOf(zoom) : 0;
  const start = line => zoomed ? clamp(line - Math.floor(room / 2), 0, side - room) : 0;
  const top = start(Math.floor(centre / side)), left = start(centre % side);
  const lines = (first, index) => range(first + index * group, Math.min(first + (index + 1) * group, side));
  const rows = cell => lines(top, Math.floor(cell / columns)), across = cell => lines(left, cell % columns);
  const named = (noun, all) => all.length > 1 ? `${noun}s ${all[0]} to ${all.at(-1)}` : `${noun} ${all[0]}`;
  return {
    pitch: Math.min(Math.floor(span / columns), 2 * coarsest), columns, cells: columns ** 2, group: group ** 2, zoomed,
    members(cell) {
      const found = [], inRow = across(cell);
      for (const row of rows(cell)) for (const column of inRow) found.push(positions[row * side + column]);
      return found;
    },
    where: cell => `${named('row', rows(cell))}, ${named('column', across(cell))}`,
    extent: `${named('row', range(top, top + columns))}, ${named('column', range(left, left + columns))}`,
  };
}

/** Bands are a power of two in number, so that at rate 1/2 the parity starts one. */
function columnsOf(layer, width) {
  let bands = 1;
  while (width / Math.ceil(layer.n / bands) < finest) bands *= 2;
  const columns = Math.ceil(layer.n / bands);
  return {
    pitch: Math.min(Math.floor(width / columns), coarsest), rise: Math.min(Math.floor(260 / bands), 130), columns, cells: layer.n, group: 1, zoomed: false,
    members: cell => [cell],
    where: cell => `column ${cell}`,
  };
}

/** A short layer that stands alone under commitments is drawn in columns: each symbol cuts across all that they commit to. */
export const inColumns = ({layers, square, commitments}) => !square && layers.length === 1 && layers[0].n <= 256 && Boolean(commitments);

/** Zoom is the position to magnify, or null. Cells are pitch apart, and their rows rise. */
export function gridOf(block, layer, width, zoom) {
  if (inColumns(block)) return columnsOf(layer, width);
  const grid = block.square ? squareOf(block.square, width, zoom) : rowsOf(block, layer, width, zoom);
  return {...grid, rise: grid.pitch};
}
