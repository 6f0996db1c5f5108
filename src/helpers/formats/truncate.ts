import { invalidHelperArgument } from '../../errors/helpers.js';
import { checkOptions, rules } from '../../errors/options.js';
import { SafeString } from '../../templates/markup.js';
import { type Text, toText } from '../markup/content.js';

export interface TruncateOptions {
  /** What marks the cut, and counts towards the length. `…` if left out. */
  omission?: Text;
  /** Cuts between words, where there is more than one. */
  words?: boolean;
}

const truncateRules = {
  omission: [(value: unknown) => typeof value === 'string' || value instanceof SafeString, 'text'],
  words: rules.boolean,
} as const;

let segmenter: Intl.Segmenter | undefined;

export function truncate(text: string, length: number, options?: TruncateOptions): string {
  checkOptions('h.truncate()', options, truncateRules);
  if (!Number.isInteger(length) || length < 0) throw invalidHelperArgument('h.truncate()', length, 'a whole length');
  if (text.length <= length) return text;
  const graphemes = firstGraphemes(text, length + 1);
  if (graphemes.length <= length) return text;

  const omission = firstGraphemes(toText(options?.omission ?? '…'), length);
  let end = length - omission.length;
  if (options?.words) {
    const space = graphemes.findLastIndex((grapheme, index) => index <= end && /^\s/.test(grapheme));
    if (space > 0) end = space;
  }
  return graphemes.slice(0, end).join('').trimEnd() + omission.join('');
}

function firstGraphemes(text: string, count: number): string[] {
  // In printable ASCII each character is one, provided that no accent follows the last.
  if (/^[ -~…]*$/.test(text.slice(0, count + 1))) return text.slice(0, count).split('');
  segmenter ??= new Intl.Segmenter('en', { granularity: 'grapheme' });
  // Node 20 copies the whole input for each segment, so give it little more than is needed.
  for (let size = count * 2 + 16; ; size *= 2) {
    const graphemes = Array.from(segmenter.segment(text.slice(0, size)), ({ segment }) => segment);
    // The slice may end inside a surrogate pair, which makes the last two unreliable.
    if (graphemes.length >= count + 2 || size >= text.length) return graphemes.slice(0, count);
  }
}
