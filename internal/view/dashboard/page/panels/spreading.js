import {curveChart, penMark} from '../curves.js';
import {followBlock} from '../details.js';
import {empty, html, name, row, scroller, show, table, widthOf} from '../dom.js';
import {count, exactDuration, percent, plural} from '../format.js';

const splits = {all: 'All', regions: 'By region', classes: 'By class'}, weights = {nodes: 'Nodes', stake: 'Stake'};
const percentiles = {p50_ms: 'Median', p90_ms: '90%', p99_ms: '99%', max_ms: 'All'};
const timeHeadings = ['In time', ...Object.values(percentiles)];

const timeCells = (times, settled) => [
  percent(times.within_deadline),
  ...Object.keys(percentiles).map(key => times[key] === null ? (settled ? 'never' : 'not yet') : exactDuration(times[key])),
];

/** The curves on show. One without any stake has no reach, and keeps its pen and its row. */
function linesOf(view, split, weight) {
  if (split !== 'all') return view[split].shown.map((curve, pen) => ({pen, label: curve.name, nodes: curve.nodes.total, reach: curve[weight]}));
  const shown = view.uneven ? ['nodes', 'stake'] : ['nodes'];
  return shown.map((key, pen) => ({pen, label: `Share of ${key}`, nodes: view.all.nodes.total, reach: view.all[key]}));
}

const linesTable = (lines, settled) => table(['', 'Nodes', ...timeHeadings], lines.map(({pen, label, nodes, reach}) => row([
  html('span', {class: 'keyed'}, penMark(pen), name(label)), count(nodes),
  ...reach ? timeCells(reach, settled) : ['no stake', ...Object.keys(percentiles).map(() => '–')],
])));

function remarks(view, split) {
  const others = view[split].left_out;
  return [
    'From the slot’s start until a light node has its samples, or a full node has decoded. The deadline is the sample timeout.',
    others > 0 && ` These are the slowest by nodes; ${count(others)} more ${others === 1 ? 'is' : 'are'} left out.`,
  ];
}

function groupsNote({groups: {unreached}, settled}) {
  return [
    'From the slot’s start until a group reached the light nodes that keep it. One that came after a keeper’s own timeout counts as never.',
    unreached > 0 && ` Left out: ${plural(unreached, 'group')} that ${settled ? 'reached no keeper' : 'no keeper has reported yet'}.`,
  ];
}

/** A row of buttons of which one is pressed. */
function chooser(label, options, choose) {
  const buttons = Object.entries(options).map(([key, text]) => html('button', {type: 'button', 'data-choice': key, click: () => choose(key)}, text));
  const element = html('div', {class: 'row', role: 'group', 'aria-label': label, hidden: ''}, buttons);
  function update(chosen, offered) {
    element.hidden = offered.length < 2;
    for (const button of buttons) {
      button.hidden = !offered.includes(button.dataset.choice);
      button.setAttribute('aria-pressed', button.dataset.choice === chosen);
    }
  }
  return {element, update};
}

function mount({title, tools, body}, page) {
  let view = null, drawnWidth = 0;
  const wanted = {split: 'all', weight: 'stake'};
  const choice = (label, options, which) => chooser(label, options, key => {
    wanted[which] = key;
    draw();
  });
  const splitter = choice('Split', splits, 'split'), weigher = choice('Share of', weights, 'weight');
  const plot = html('div', {class: 'plot'}), lines = scroller('Times to samples'), note = html('p', {class: 'note'});
  const groups = scroller('Slowest groups'), aboutGroups = html('p', {class: 'note'});
  const slowest = html('div', {id: 'slowest'}, html('h3', {}, 'Slowest groups'), groups, aboutGroups);
  const drawing = html('div', {class: 'beside', hidden: ''}, html('div', {id: 'curves'}, plot, lines, note), slowest), nothing = html('div');
  tools.append(weigher.element, splitter.element);
  body.append(nothing, drawing);

  function drawNothing(text) {
    drawing.hidden = splitter.element.hidden = weigher.element.hidden = true;
    show(nothing, empty(text));
  }

  function draw() {
    drawnWidth = widthOf(body);
    show(title, `How block ${view.slot} spread `, html('span', {class: 'faint small'}, name(view.phase)));
    if (!view.all.nodes) return drawNothing('No node was there for this block.');
    const offered = Object.keys(splits).filter(key => key === 'all' || view[key].shown.length > 0);
    const split = offered.includes(wanted.split) ? wanted.split : 'all', weight = view.uneven ? wanted.weight : 'nodes';
    splitter.update(split, offered);
    weigher.update(weight, view.uneven && split !== 'all' ? Object.keys(weights) : []);
    show(nothing);
    drawing.hidden = false;
    slowest.hidden = !view.groups;

    const shown = linesOf(view, split, weight), curves = shown.filter(line => line.reach).map(({pen, reach}) => ({pen, steps: reach.steps}));
    show(plot, curveChart(curves, view.deadline_ms, widthOf(plot), 'The share that has its samples, against time. The table below has the figures.'));
    show(lines, linesTable(shown, view.settled));
    show(note, remarks(view, split));
    if (!view.groups) return;
    show(groups, view.groups.slowest.length > 0 && table(['Group', 'Keepers', ...timeHeadings],
      view.groups.slowest.map(group => row([`${group.group}`, count(group.total), ...timeCells(group, view.settled)]))));
    show(aboutGroups, groupsNote(view));
  }

  const follow = followBlock(page, 'spreading', answer => {
    view = answer;
    draw();
  });
  return () => {
    follow();
    if (!page.block) view = null;
    if (!view) drawNothing('The first block’s way to the nodes will be drawn here.');
    else if (drawnWidth !== widthOf(body)) draw();
  };
}

export default {id: 'spreading', title: 'How a block spreads', place: 'bottom', when: ({report}) => !report.oracle, mount};
