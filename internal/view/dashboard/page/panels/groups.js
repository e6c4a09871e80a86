import {followBlock} from '../details.js';
import {empty, html, legend, name, row, scroller, show, table, widthOf} from '../dom.js';
import {count, plural} from '../format.js';
import {groupGrid, looks} from '../groupgrid.js';
import {swatch} from '../shapes.js';

const meanings = {arrived: 'arrived', withheld: 'withheld', rebuilt: 'rebuilt by a full node', awaited: 'not reported yet'};

const keepersOf = ({keepers, names}) => [names.map((keeper, i) => [i ? ', ' : '', name(keeper)]), keepers > names.length && ` and ${count(keepers - names.length)} more`];

const describe = (group, number) => [
  html('b', {}, `Group ${number}: ${meanings[group.state]}.`),
  group.keepers ? [` It reached ${count(group.reached)} of its ${plural(group.keepers, 'keeper')}: `, keepersOf(group), '.'] : ' No light node keeps it.',
];

const key = (groups, tiles) => legend([
  ...Object.keys(meanings).map(state => [swatch(looks[state]), `${count(groups.filter(group => group.state === state).length)} ${meanings[state]}`]),
  tiles ? [html('b', {}, 'Bold:'), 'how many light nodes keep it'] : [swatch('parity', 'sampled'), 'kept by a light node'],
]);

function mount({title, body}, page) {
  let view = null, drawnWidth = 0;
  const readout = html('p', {class: 'note readout', 'aria-live': 'polite'}), keys = html('div'), box = scroller('Each group');
  const grid = groupGrid(number => show(readout, describe(view.groups[number], number)));
  const each = html('details', {toggle: list}, html('summary', {}, 'Each group'), box);
  const nothing = empty('The first block’s groups will be drawn here.'), drawing = html('div', {hidden: ''}, grid.element, keys, readout, each);
  body.append(nothing, drawing);

  function list() {
    show(box, each.open && table(['Group', 'State', 'Keepers', 'Reached', 'Kept by'], view.groups.map((group, number) =>
      row([`${number}`, meanings[group.state], count(group.keepers), count(group.reached), keepersOf(group)]))));
  }

  function draw() {
    [nothing.hidden, drawing.hidden, drawnWidth] = [true, false, widthOf(body)];
    show(title, `Groups of block ${view.slot} `, html('span', {class: 'faint small'}, name(view.phase)));
    if (!grid.element.matches(':hover, :focus')) show(readout, 'Point at a group to see which light nodes keep it. Full nodes keep all groups.');
    show(keys, key(view.groups, grid.draw(view.groups, drawnWidth)));
    list();
  }

  const follow = followBlock(page, 'groups', answer => {
    view = answer;
    draw();
  });
  return () => {
    follow();
    if (!page.block) [view, nothing.hidden, drawing.hidden] = [null, false, true];
    if (view && drawnWidth !== widthOf(body)) draw();
  };
}

export default {id: 'groups', title: 'Groups', place: 'left', when: ({keepers}) => keepers > 0, mount};
