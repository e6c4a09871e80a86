import {html, name, row, scroller, show, table} from '../dom.js';

const capital = heading => heading[0].toUpperCase() + heading.slice(1);

function mount({body}) {
  const box = scroller('Groups among Sybils'), note = html('p', {class: 'note'});
  body.append(box, note);
  return ({sybils: {headings, rows, caption}}) => {
    show(box, table(['Phase', ...headings.slice(1).map(capital)], rows.map(([phase, ...rest]) => row([name(phase), ...rest]))));
    show(note, caption);
  };
}

export default {id: 'sybils', title: 'Groups among Sybils', place: 'left', when: ({sybils}) => sybils.rows.length > 0, mount};
