import {html, show} from './dom.js';
import {bytes, count} from './format.js';

const byId = id => document.getElementById(id);

export function showHeader({report, loads, seed, cohorts}) {
  const {oracle, custody} = report, nodes = role => loads.find(load => load.role === role)?.nodes ?? 0;
  const fact = (value, unit) => html('li', {}, html('b', {}, value), ` ${unit}`);
  const counted = (number, noun, rest = '') => fact(count(number), `${noun}${number === 1 ? '' : 's'}${rest}`);
  document.title = `${report.scenario} · pcmtnet`;
  show(byId('scenario'), report.scenario);
  show(byId('facts'),
    fact(report.tree.scheme, 'scheme'),
    Boolean(report.decoder) && fact(report.decoder, 'decoder'),
    Boolean(report.route) && fact(report.route, 'route'),
    fact(`${count(report.tree.k)} × ${bytes(report.tree.symbol_size)}`, 'per block'),
    oracle ? [counted(oracle.nodes, 'oracle node'), counted(oracle.symbols, 'symbol', ' each'), counted(oracle.quorum, 'vote', ' to commit')] :
      [counted(nodes('light'), 'light node'), counted(report.samples, 'sample', report.strategy ? ` each, by ${report.strategy}` : ' each')],
    report.tolerate > 0 && fact(count(report.tolerate), 'may be missing'),
    custody && fact(`${count(custody.per_node)} of ${count(custody.groups)}`, 'groups each'),
    counted(nodes('full'), 'full node'));
  byId('cohorts-file').hidden = !cohorts.length;
  const committee = oracle ? [`β ${oracle.beta}`, `γ ${Number(oracle.gamma.toPrecision(6))}`] : [];
  const keys = report.tree.keys ? [`${report.tree.scheme} ${report.tree.keys}`] : [];
  show(byId('notes'), [`Seed ${seed}`, ...committee, ...keys, `engine ${report.engine}`, `pcmtnet ${report.version}`, ...report.notes].join(' · '));
}

/** Without a state, the observer is unreachable. */
export function showStatus(state) {
  const status = !state ? 'Unreachable' : state.ended ? 'Finished' : state.blocks.length ? 'Live' : 'Starting';
  byId('status').dataset.state = status.toLowerCase();
  show(byId('status'), status);
}

const systemDark = matchMedia('(prefers-color-scheme: dark)'), root = document.documentElement;
const otherTheme = () => (root.dataset.theme ? root.dataset.theme === 'dark' : systemDark.matches) ? 'light' : 'dark';
const labelTheme = () => show(byId('theme'), otherTheme() === 'dark' ? 'Dark' : 'Light');

byId('theme').addEventListener('click', () => {
  root.dataset.theme = otherTheme();
  labelTheme();
});
systemDark.addEventListener('change', labelTheme);
labelTheme();
