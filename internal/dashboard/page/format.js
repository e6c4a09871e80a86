export const count = number => number.toLocaleString('en-US');

export const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? '' : 's'}`;

/** Adds decimals rather than round to 0% or 100%, as the terminal's report does. */
export function percent(fraction) {
  const value = 100 * fraction, gap = Math.min(value, 100 - value);
  let decimals = 1;
  while (gap > 0 && gap < 10 ** -decimals && decimals < 10) decimals++;
  return `${value.toFixed(decimals)}%`;
}

export const interval = ({low, high}) => `${percent(low).slice(0, -1)} to ${percent(high)}`;

const threeDigits = number => String(Number(number.toPrecision(3)));

export function bytes(size) {
  const units = ['B', 'KB', 'MB', 'GB', 'TB'];
  let unit = 0;
  for (; size >= 999.5 && unit < units.length - 1; unit++) size /= 1000;
  return `${unit ? threeDigits(size) : Math.round(size)} ${units[unit]}`;
}

export const duration = ms => ms < 999.5 ? `${threeDigits(ms)} ms` : `${(ms / 1000).toFixed(2)} s`;

export const list = items => new Intl.ListFormat('en-GB').format(items);

export const roleNames = {producer: 'Producer', full: 'Full nodes', light: 'Light nodes'};

/** Names the nonzero entries of {word: count}. */
export const tally = counts =>
  Object.entries(counts).filter(([, number]) => number > 0).map(([word, number]) => `${count(number)} ${word}`).join(', ');

export const fullVerdicts = ({decoded, stalled, fraud, undecided}) => tally({decoded, stalled, 'found fraud': fraud, undecided});

export const verdicts = light => light.accepted + light.rejected + light.undecided;

export const groupName = (phase, spared) => spared ? `${phase} (honest share)` : phase;
