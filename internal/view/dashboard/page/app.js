// Polls the observer and hands its state to the panels.
import {html, show} from './dom.js';
import {showHeader, showStatus} from './header.js';
import panels from './panels/index.js';

const pollEvery = 1000, patience = 10_000;

/** What panels see and do. */
const page = {
  state: null,
  /** The slot that the user chose, or null to follow the latest settled block. */
  pinned: null,
  /** The block on show, and the figures of its phase. */
  block: null,
  figures: null,

  choose(slot) {
    page.pinned = slot;
    draw();
  },
  step(by) {
    const {blocks} = page.state, index = blocks.indexOf(page.block) + by;
    if (blocks[index]) page.choose(blocks[index].slot);
  },
  async get(path) {
    const response = await fetch(path, {signal: AbortSignal.timeout(patience)});
    if (!response.ok) throw new Error(`${response.status} ${(await response.text()).trim()}`);
    return response.json();
  },
  refresh,
};

const updates = panels.map(panel => {
  const title = html('h2', {id: `${panel.id}-title`}, panel.title), tools = html('div', {class: 'row'}), body = html('div');
  const section = html('section', {id: panel.id, 'aria-labelledby': title.id, hidden: ''}, html('div', {class: 'head'}, title, tools), body);
  document.getElementById(panel.place).append(section);
  const update = panel.mount({title, tools, body}, page);
  return () => {
    section.hidden = panel.when?.(page.state) === false;
    if (!section.hidden) update(page.state);
  };
});

function draw() {
  if (!page.state) return;
  const {blocks, report} = page.state;
  const pinned = blocks.find(block => block.slot === page.pinned);
  if (!pinned) page.pinned = null;
  page.block = pinned ?? blocks.findLast(block => block.settled) ?? blocks[0] ?? null;
  const phase = report.phases.find(({name}) => name === page.block?.phase);
  page.figures = (page.block?.spared ? phase?.honest : phase) ?? null;
  showHeader(page.state);
  updates.forEach(update => update());
}

let asked = 0, answered = 0, heardAt = null;

async function refresh() {
  const turn = ++asked;
  let state, failure;
  try {
    state = await page.get('view/state');
  } catch (error) {
    failure = error;
  }
  if (turn < answered) return;
  answered = turn;
  if (state) [page.state, heardAt] = [state, new Date()];

  const stale = heardAt ? `What you see is from ${heardAt.toLocaleTimeString()}. ` : '';
  const banners = failure ? [`The observer does not answer (${failure.message}). ${stale}The page keeps trying.`] : state.report.warnings;
  show(document.getElementById('banners'), banners.map(text => html('p', {class: 'banner'}, text)));
  document.querySelector('main').classList.toggle('stale', Boolean(failure));
  showStatus(state);
  draw();
}

async function poll() {
  try {
    await refresh();
  } finally {
    setTimeout(poll, pollEvery);
  }
}

addEventListener('resize', draw);
poll();
