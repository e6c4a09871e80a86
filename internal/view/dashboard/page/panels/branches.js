import {html, name, show} from '../dom.js';
import {count, plural} from '../format.js';
import {swatch} from '../shapes.js';

function dots({nodes, names = []}, state) {
  return [
    names.map(node => html('span', {title: node}, swatch(state))),
    nodes > names.length && html('span', {class: 'faint small'}, `and ${count(nodes - names.length)} more`),
  ];
}

const listed = ({nodes, names = []}) => [names.map(node => [name(node), ' ']), nodes > names.length && `and ${count(nodes - names.length)} more `];

function camp(branch, side, label, lightState, fullState) {
  const light = branch.light[side], full = branch.full[side];
  if (side === 'undecided' && light.nodes + full.nodes === 0) return [];
  return html('div', {class: 'role', 'data-side': side},
    html('p', {}, html('b', {}, label), ` ${plural(light.nodes, 'light node')}, ${plural(full.nodes, 'full node')}`),
    html('div', {class: 'dots', role: 'img', 'aria-label': [...light.names ?? [], ...full.names ?? []].join(', ') || 'nobody'},
      dots(light, lightState), dots(full, fullState)));
}

function describe(branch) {
  const {phase, first_slot: first, last_slot: last, judged_slot: judged, fools} = branch;
  return html('div', {class: 'branch', 'data-first': first},
    html('p', {}, html('b', {}, name(phase)), `: ${plural(last - first + 1, 'block')}, from the attacked one in slot ${first}. `,
      judged ? `As of slot ${judged}:` : 'Verdicts are still coming.'),
    judged > 0 && [
      camp(branch, 'follow', fools ? 'Fooled into following it:' : 'Following it:', fools ? 'fooled' : 'accepted', 'decoded'),
      camp(branch, 'refuse', 'Staying on the honest chain:', 'rejected', 'stalled'),
      camp(branch, 'undecided', 'Undecided:', 'undecided', 'undecided'),
    ]);
}

function mount({body}) {
  const box = html('div'), note = html('p', {class: 'note'}), followers = html('p', {class: 'note'});
  body.append(box, note, html('details', {}, html('summary', {}, 'Who follows the latest'), followers));
  return ({branches, report}) => {
    const latest = branches.at(-1);
    show(box, branches.toReversed().map(describe));
    show(note, report.chain?.follow ? 'Point at a mark for its node. The last marks of a row are full nodes.' :
      'These nodes judge each block alone. With chain.follow, a rejection passes to the blocks after it.');
    show(followers, listed(latest.light.follow), listed(latest.full.follow), latest.light.follow.nodes + latest.full.follow.nodes === 0 && 'Nobody.');
  };
}

export default {id: 'branches', title: 'Branches', place: 'left', when: ({branches}) => branches.length > 0, mount};
