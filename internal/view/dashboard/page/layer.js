// One layer, symbol by symbol, with a cursor for the pointer and the arrow keys.
import {clamp, html, show, svg} from './dom.js';
import {count, tally} from './format.js';
import {gridOf, inColumns} from './grid.js';
import {swatch, tallOutline} from './shapes.js';

// The bits of measure.Marks, and one of the page's own.
const marks = {hidden: 1, refused: 2, spoiled: 4, recovered: 8, sampled: 16, miscoded: 32, lost: 128};

// A cell shows the first of these that one of its symbols is in.
const states = ['miscoded', 'hidden', 'refused', 'spoiled', 'lost', 'recovered', 'data', 'parity'];

const withheld = marks.hidden | marks.refused | marks.spoiled;

/** Decodes a block's marks. What a stalled decoder lacks though nobody withheld it, as when oracle nodes hold too little, is lost. */
export function unpack(block) {
  for (const layer of block.layers) {
    const letters = atob(layer.marks);
    layer.marks = new Uint8Array(letters.length).map((_, position) => letters.charCodeAt(position));
  }
  const stalled = block.layers[block.stalled_on - 1];
  if (stalled) {
    const lost = block.missing.filter(position => !(stalled.marks[position] & withheld));
    for (const position of lost) stalled.marks[position] |= marks.lost;
    stalled.counts.lost = lost.length;
  }
  return block;
}

// For each set of marks, its place in states, or -1 for a served symbol. A square has up to a million to look up.
const ranks = Int8Array.from({length: 256}, (_, set) =>
  states.indexOf(['miscoded', 'recovered', 'hidden', 'refused', 'spoiled', 'lost'].find(state => set & marks[state])));
const [dataRank, parityRank] = ['data', 'parity'].map(state => states.indexOf(state));

function stateOf(layer, members) {
  let gravest = parityRank;
  for (const position of members) {
    const rank = ranks[layer.marks[position]];
    gravest = Math.min(gravest, rank >= 0 ? rank : position < layer.k ? dataRank : parityRank);
  }
  return states[gravest];
}

/** One path for each state, so that thousands of symbols cost a few elements. */
function paths(layer, grid) {
  const outlines = new Map([...states, 'sampled', 'sampled inverse', 'halo'].map(state => [state, '']));
  for (let cell = 0; cell < grid.cells; cell++) {
    const members = grid.members(cell), state = stateOf(layer, members);
    const add = part => outlines.set(part, outlines.get(part) + outline(part, grid, cell));
    add(state);
    if (state === 'miscoded') add('halo');
    if (members.some(position => layer.marks[position] & marks.sampled)) {
      add(['hidden', 'recovered', 'miscoded', 'refused'].includes(state) ? 'sampled inverse' : 'sampled');
    }
  }
  return [...outlines].filter(([, d]) => d).map(([state, d]) => svg('path', {class: state, d}));
}

function outline(state, {columns, pitch, rise}, cell) {
  const side = pitch - (pitch > 14 ? 2 : 1), bandGap = 8;
  return tallOutline(state, cell % columns * pitch, Math.floor(cell / columns) * rise, side, rise > pitch ? rise - bandGap : side);
}

function describe(layer, grid, cell) {
  const members = grid.members(cell), marked = mark => members.filter(position => layer.marks[position] & marks[mark]).length;
  if (members.length > 1) {
    const counts = Object.fromEntries(Object.keys(marks).map(mark => [mark, marked(mark)]));
    return `${grid.where(cell)}: ${tally(counts) || 'all served'}. Click or press Enter to zoom in`;
  }
  const found = Object.keys(marks).filter(marked), served = !(layer.marks[members[0]] & (withheld | marks.lost));
  return `${grid.where(cell)}: ${[members[0] < layer.k ? 'data' : 'parity', ...served ? ['served'] : [], ...found].join(', ')}`;
}

function title(block, number) {
  if (block.layers.length === 1) return block.square ? `${block.square.width} × ${block.square.width} square` : 'Block';
  return number === block.layers.length ? `Layer ${number}, the base` : `Layer ${number}`;
}

function caption(block, number, grid) {
  const layer = block.layers[number - 1];
  const unsent = block.fault?.layer === number && block.fault.position >= layer.n;
  const facts = [
    `${count(layer.n)} ${inColumns(block) ? 'columns' : 'symbols'}`, tally(layer.counts),
    grid.group > 1 && `${count(grid.group)} to a cell`, grid.zoomed && `showing ${grid.extent}`,
  ];
  return [
    html('b', {}, title(block, number)), ` · ${facts.filter(Boolean).join(' · ')}`,
    block.stalled_on === number && [' · ', html('span', {class: 'failed'}, 'decoding stalls here')],
    unsent && [' · ', html('span', {class: 'unsent'}, swatch('miscoded'), ` variable ${block.fault.position}, never sent, is miscoded`)],
  ];
}

/** Returns the layer's element and its draw function. Tell gets a line about the symbol under the cursor. */
export function layerView(number, tell) {
  let block, width, grid, cursor = 0, zoom = null;
  const text = html('span'), frame = svg('path', {class: 'frame'}), picture = svg('svg', {'aria-hidden': true});
  const whole = html('button', {type: 'button', hidden: '', click: () => zoomTo(null)}, 'Whole layer');
  const cells = html('div', {
    class: 'cells', tabindex: 0, role: 'application', keydown: press, pointermove: point, focus: () => move(cursor),
    click(event) {
      point(event);
      zoomIn();
    },
  }, picture);

  function move(cell) {
    cursor = clamp(cell, 0, grid.cells - 1);
    frame.setAttribute('d', outline('frame', grid, cursor));
    tell(`${title(block, number)}, ${describe(block.layers[number - 1], grid, cursor)}`);
  }

  function point(event) {
    const box = picture.getBoundingClientRect(), row = Math.floor((event.clientY - box.top) / grid.rise);
    move(row * grid.columns + clamp(Math.floor((event.clientX - box.left) / grid.pitch), 0, grid.columns - 1));
  }

  function press(event) {
    const by = {ArrowLeft: -1, ArrowRight: 1, ArrowUp: -grid.columns, ArrowDown: grid.columns, Home: -grid.cells, End: grid.cells}[event.key];
    if (by) move(cursor + by);
    else if (event.key === 'Enter') zoomIn();
    else if (event.key === 'Escape') zoomTo(null);
    else return;
    event.preventDefault();
  }

  function zoomIn() {
    if (grid.group > 1) zoomTo(grid.members(cursor)[0]);
  }

  function zoomTo(position) {
    const [kept] = grid.members(cursor);
    zoom = position;
    draw(block, width);
    cursor = Array.from({length: grid.cells}).findIndex((_, cell) => grid.members(cell).includes(kept));
    cells.focus({preventScroll: true});
    move(cursor);
  }

  function draw(nextBlock, nextWidth) {
    [block, width] = [nextBlock, nextWidth];
    const layer = block.layers[number - 1];
    grid = gridOf(block, layer, width, zoom);
    picture.setAttribute('width', grid.columns * grid.pitch);
    picture.setAttribute('height', Math.ceil(grid.cells / grid.columns) * grid.rise);
    picture.replaceChildren(...paths(layer, grid), frame);
    show(text, caption(block, number, grid));
    whole.hidden = !grid.zoomed;
    cells.classList.toggle('grouped', grid.group > 1);
    cells.setAttribute('aria-label', `${text.textContent}. The arrow keys move over the symbols.`);
    if (cells.matches(':hover, :focus')) move(cursor);
  }

  return {draw, element: html('div', {class: 'layer'}, html('p', {class: 'caption'}, text, whole), cells)};
}
