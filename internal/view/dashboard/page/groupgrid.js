// The groups of a block, with a cursor for the pointer and the arrow keys.
import {clamp, html, svg} from './dom.js';
import {outline} from './shapes.js';

/** The shape of each state, as that of a symbol with the like fate. */
export const looks = {arrived: 'data', withheld: 'withheld', rebuilt: 'recovered', awaited: 'undecided'};

const mostTiles = 128, mostTileRows = 16, tileWidth = 44, tileHeight = 36, margin = 32, finest = 8, coarsest = 20;

/** Few groups get a tile each, with their number and keepers. Many get a shape, in rows that are numbered. */
function gridOf(groups, width) {
  const tiles = Math.min(groups, 16, 4 * Math.floor(width / tileWidth / 4));
  if (groups <= Math.min(mostTiles, mostTileRows * tiles)) {
    return {tiles: true, columns: tiles, left: 0, across: Math.min(Math.floor(width / tiles), 2 * tileWidth), down: tileHeight};
  }
  const columns = [64, 32].find(count => count * 10 <= width - margin && 8 * count <= groups) ?? (groups > mostTiles && 32 * finest <= width - margin ? 32 : 16);
  const pitch = clamp(Math.floor((width - margin) / columns), finest, coarsest);
  return {tiles: false, columns, left: margin, across: pitch, down: pitch};
}

const corner = (grid, number) => [grid.left + number % grid.columns * grid.across, Math.floor(number / grid.columns) * grid.down];
const box = (grid, number) => `M${corner(grid, number).join(' ')}h${grid.across - 2}v${grid.down - 2}h${2 - grid.across}z`;

function shapes(groups, grid) {
  const outlines = new Map(), labels = [];
  const add = (look, d) => outlines.set(look, (outlines.get(look) ?? '') + d);
  groups.forEach(({state, keepers}, number) => {
    const [x, y] = corner(grid, number);
    if (grid.tiles) {
      add('tile', box(grid, number));
      add(looks[state], outline(looks[state], x + 4, y + 18, 11));
      labels.push(svg('text', {x: x + 4, y: y + 13}, `#${number}`), svg('text', {class: 'strong', x: x + 18, y: y + 28}, `${keepers}`));
      return;
    }
    add(looks[state], outline(looks[state], x, y, grid.across - 2));
    if (keepers) add(['withheld', 'rebuilt'].includes(state) ? 'sampled inverse' : 'sampled', outline('sampled', x, y + (state === 'withheld') * grid.down / 8, grid.across - 2));
    if (number % (grid.columns * (grid.down < 14 ? 2 : 1)) === 0) labels.push(svg('text', {x: margin - 5, y: y + grid.down / 2 + 3, 'text-anchor': 'end'}, `${number}`));
  });
  const onTop = ([look]) => look.startsWith('sampled');
  return [[...outlines].sort((a, b) => onTop(a) - onTop(b)).map(([look, d]) => svg('path', {class: look, d})), labels].flat();
}

/** Returns the element and its draw function, which says whether it drew tiles. Tell gets the number of the group under the cursor. */
export function groupGrid(tell) {
  let grid, total = 0, cursor = 0;
  const frame = svg('path', {class: 'frame'}), picture = svg('svg', {'aria-hidden': true});
  const element = html('div', {
    class: 'cells', tabindex: 0, role: 'application', 'aria-label': 'The block’s groups. The arrow keys move over them.',
    keydown: press, pointermove: point, click: point, focus: () => move(cursor),
  }, picture);

  function move(number) {
    cursor = clamp(number, 0, total - 1);
    frame.setAttribute('d', box(grid, cursor));
    tell(cursor);
  }

  function point(event) {
    const {left, top} = picture.getBoundingClientRect();
    const column = clamp(Math.floor((event.clientX - left - grid.left) / grid.across), 0, grid.columns - 1);
    move(Math.floor((event.clientY - top) / grid.down) * grid.columns + column);
  }

  function press(event) {
    const by = {ArrowLeft: -1, ArrowRight: 1, ArrowUp: -grid.columns, ArrowDown: grid.columns, Home: -total, End: total}[event.key];
    if (!by) return;
    move(cursor + by);
    event.preventDefault();
  }

  function draw(groups, width) {
    [grid, total] = [gridOf(groups.length, width), groups.length];
    picture.setAttribute('width', grid.left + grid.columns * grid.across);
    picture.setAttribute('height', Math.ceil(total / grid.columns) * grid.down);
    picture.replaceChildren(...shapes(groups, grid), frame);
    if (element.matches(':hover, :focus')) move(cursor);
    return grid.tiles;
  }

  return {element, draw};
}
