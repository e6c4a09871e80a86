// Lists what other systems know a block by.
import {html, scroller, show} from './dom.js';
import {plural} from './format.js';

/** Returns the element and its draw function. The list stays open or shut from block to block. */
export function commitmentsView() {
  const summary = html('summary'), box = scroller('Commitments');
  const element = html('details', {class: 'commitments', hidden: ''}, summary, box);
  function draw({commitments = [], fraud} = {}) {
    element.hidden = !commitments.length;
    if (element.hidden) return;
    const whose = fraud === 'equivocation' ? ' of the two blocks' : '';
    show(summary, `${plural(commitments.length, 'commitment')}${whose}: `, html('code', {}, `${commitments[0].slice(0, 16)}…`));
    show(box, html('ol', {start: 0}, commitments.map(commitment => html('li', {}, html('code', {}, commitment)))));
  }
  return {element, draw};
}
