import {commitmentsView} from '../commitments.js';
import {followBlock, withSquare} from '../details.js';
import {empty, html, legend, name, show, widthOf} from '../dom.js';
import {inColumns} from '../grid.js';
import {layerView, unpack} from '../layer.js';
import {swatch} from '../shapes.js';
import {deed, outcome} from '../story.js';

function hint(block) {
  const {layers, square} = block;
  if (inColumns(block)) return 'Each column is one symbol, which a node samples whole. The data comes first.';
  if (layers.length > 1) return 'The base codes the block, and each layer above it the hashes of the one below.';
  return square ? 'The data is at the top left. Each row and each column is a codeword.' : 'Point at a symbol to see what happened to it.';
}

const key = (block, {supply}) => legend([
  [swatch('data'), 'served data'],
  block.layers.some(layer => layer.n > layer.k) && [swatch('parity'), 'served parity'],
  !block.oracle && [swatch('parity', 'sampled'), 'sampled'],
  [swatch('hidden'), 'hidden'],
  block.layers.length > 1 && [swatch('refused'), 'refused: its proof would reveal a hidden one'],
  block.layers.some(layer => layer.counts.spoiled) && [swatch('spoiled'), supply === 'groups' ? 'spoiled: unpublished with its group, junk or late' : 'spoiled: junk or late'],
  block.layers.some(layer => layer.counts.lost) && [swatch('lost'), 'lost: not withheld, but full nodes could not get it'],
  [swatch('recovered'), 'withheld, but recovered'],
  (block.miscodable || block.fault) && [swatch('miscoded'), 'miscoded'],
].filter(Boolean));

function mount({title, tools, body}, page) {
  const story = html('div', {class: 'story'}), tree = html('div'), keys = html('div');
  const readout = html('p', {class: 'note readout', 'aria-live': 'polite'});
  const button = (label, click, attributes) => html('button', {type: 'button', click, ...attributes}, label);
  const earlier = button('←', () => page.step(-1), {'aria-label': 'Earlier block'});
  const later = button('→', () => page.step(1), {'aria-label': 'Later block'});
  const follow = button('Follow', () => page.choose(page.pinned === null ? page.block?.slot ?? null : null), {id: 'follow', title: 'Show the latest settled block'});
  tools.append(earlier, later, follow);
  const commitments = commitmentsView();
  body.append(story, tree, keys, readout, commitments.element);

  let views = [], block = null, drawnWidth = 0;

  function draw() {
    if (views.length !== block.layers.length) {
      views = block.layers.map((_, i) => layerView(i + 1, text => show(readout, text)));
      tree.replaceChildren(...views.map(view => view.element));
    }
    show(title, `Inside block ${block.slot} `, html('span', {class: 'faint small'}, name(block.phase)));
    show(story, html('p', {}, html('b', {}, 'The producer. '), deed(block, page.state)), html('p', {}, html('b', {}, 'The nodes. '), outcome(block, page.state)));
    show(keys, key(block, page.state));
    if (!tree.matches(':hover, :focus-within')) show(readout, hint(block));
    commitments.draw(block);
    drawnWidth = widthOf(body);
    views.forEach(view => view.draw(block, drawnWidth));
  }

  const fetchBlock = followBlock(page, 'block', answer => {
    block = unpack(answer);
    draw();
  }, withSquare(page));

  return ({blocks}) => {
    follow.setAttribute('aria-pressed', page.pinned === null);
    earlier.setAttribute('aria-disabled', !page.block || page.block === blocks[0]);
    later.setAttribute('aria-disabled', !page.block || page.block === blocks.at(-1));
    fetchBlock();
    if (!page.block) {
      [views, block] = [[], null];
      [tree, keys, readout].forEach(part => show(part));
      commitments.draw();
      show(story, empty('The first block will be drawn here, symbol by symbol.'));
      return;
    }
    if (block && drawnWidth !== widthOf(body)) draw();
  };
}

export default {id: 'block', title: 'Inside a block', place: 'right', mount};
