import {html, show} from '../dom.js';
import {list} from '../format.js';

const script = {id: 'script', label: 'Script', about: 'Play the scenario’s own phases.'};
const example = '- withhold: {layer: base, pattern: random, count: 40}\n- release: {after: 2s}';

function inForce({switched, descriptions}) {
  if (!switched) return 'The scenario’s script is playing. A switch holds from the next block on, and is counted as a phase of its own.';
  return `Switched, until you return to the script: ${descriptions.length ? list(descriptions) : 'honest blocks'}.`;
}

function mount({body}, page) {
  let refused = null;
  const presets = html('span', {class: 'row'}), note = html('p', {class: 'note', role: 'status'});
  const problem = html('p', {class: 'problem', role: 'alert'});
  const source = html('textarea', {id: 'attack-source', rows: 4, spellcheck: false, autocapitalize: 'off', placeholder: example});
  const token = html('input', {id: 'attack-token', type: 'password', autocomplete: 'off', required: '', pattern: '[ -~]+'});
  const form = (attributes, action, ...children) => html('form', {...attributes, hidden: '', submit(event) {
    event.preventDefault();
    action();
  }}, children);
  const custom = form({id: 'attack-custom'}, () => send(source.value),
    html('label', {for: source.id}, 'Attacks that strike together, in YAML or JSON, as in a scenario’s phase'), source, html('button', {}, 'Switch'));
  const prompt = form({id: 'attack-prompt', class: 'row'}, () => send(refused),
    html('label', {for: token.id}, 'From here, switching needs the token'), token, html('button', {}, 'Try again'));
  const more = html('button', {id: 'attack-more', type: 'button', 'aria-expanded': false, 'aria-controls': custom.id, click() {
    custom.hidden = !custom.hidden;
    more.setAttribute('aria-expanded', !custom.hidden);
    if (!custom.hidden) source.focus();
  }}, 'Your own…');
  body.append(presets, note, custom, prompt, problem);

  /** Without attacks, returns to the script. */
  async function send(attacks) {
    try {
      const headers = token.value ? {Authorization: `Bearer ${token.value}`} : {};
      const response = await fetch('api/attack', {method: attacks === undefined ? 'DELETE' : 'PUT', body: attacks, headers});
      const locked = response.status === 401, message = (await response.text()).trim();
      [refused, prompt.hidden] = [attacks, !locked];
      if (locked) token.focus();
      show(problem, locked ? token.value && 'That is not the token.' : !response.ok && message);
    } catch (error) {
      show(problem, `The switch did not reach the observer (${error.message}).`);
    }
    await page.refresh();
  }

  const button = ({id, label, about, yaml}) => html('button', {type: 'button', 'data-preset': id, title: about, click() {
    source.value = yaml ?? '';
    send(yaml);
  }}, label);

  let offered = '';
  return state => {
    if (offered !== JSON.stringify(state.presets)) {
      offered = JSON.stringify(state.presets);
      presets.replaceChildren(...[script, ...state.presets].map(button), more);
    }
    for (const each of presets.querySelectorAll('[data-preset]')) each.setAttribute('aria-pressed', each.dataset.preset === state.preset);
    show(note, inForce(state.attack));
  };
}

export default {id: 'attack', title: 'Attack', place: 'top', when: state => state.attack.switchable, mount};
