import { isCodeAttribute, isCodeElement, isUrlAttribute } from './url-safety.js';

/** A piece of an `html` template: fixed markup, a slot for the value at `index`, or a whole URL attribute. */
export type Piece =
  | string
  | { kind: 'text' | 'quoted' | 'url'; index: number }
  | { kind: 'code'; index: number; place: string; quoted: boolean }
  | { kind: 'link'; name: string; start: string; value: Piece[]; end: string };

// A noncharacter stands in for each value while the markup is scanned.
const slot = '\uFFFF';
const commentOrTag = /<!--.*?(?:-->|$)|<(\/?[a-z\uFFFF][^\s/>]*)(?:[^>=]|=\s*(?:"[^"]*"?|'[^']*'?)?)*>?/gis;
const attribute = /([^\s/>=]+)\s*=\s*(?:"([^"]*)"?|'([^']*)'?|[^\s>]*)/dg;

/** Works out where in the markup each value of a tagged template lands. */
export function findSlots(strings: readonly string[]): Piece[] {
  const source = strings.map((text) => text.replaceAll(slot, '&#xFFFF;')).join(slot);
  const pieces: Piece[] = [];
  let position = 0;
  let count = 0;

  function take(end: number, describe: (index: number) => Piece): Piece[] {
    const texts = source.slice(position, end).split(slot);
    position = end;
    return texts.flatMap((text, order) => (order === 0 ? [text] : [describe(count++), text]));
  }

  const takeText = (end: number) => pieces.push(...take(end, (index) => ({ kind: 'text', index })));
  const takeCode = (end: number, place: string, quoted = false) =>
    pieces.push(...take(end, (index) => ({ kind: 'code', index, place, quoted })));

  function takeTag(start: number, end: number): void {
    const unquoted = 'inside a tag but outside quotes';
    for (const match of source.slice(start, end).matchAll(attribute)) {
      const name = (match[1] ?? '').toLowerCase();
      const range = match.indices?.[2] ?? match.indices?.[3];
      if (!range || !match[0].includes(slot) || name.includes(slot)) continue;
      const [from, to] = [start + range[0], start + range[1]];
      if (isUrlAttribute(name)) {
        takeCode(start + match.index, unquoted);
        const opening = source.slice(position, from);
        position = from;
        const value = take(to, (index) => ({ kind: 'url', index }));
        position = start + match.index + match[0].length;
        pieces.push({ kind: 'link', name, start: opening, value, end: source.slice(to, position) });
        continue;
      }
      takeCode(from, unquoted);
      if (isCodeAttribute(name)) takeCode(to, `in the attribute ${name}`, true);
      else pieces.push(...take(to, (index) => ({ kind: 'quoted', index })));
    }
    takeCode(end, unquoted);
  }

  const scanner = new RegExp(commentOrTag);
  for (let match = scanner.exec(source); match; match = scanner.exec(source)) {
    const name = match[1]?.toLowerCase();
    if (name === undefined) continue;
    takeText(match.index);
    takeTag(match.index, scanner.lastIndex);
    if (!isCodeElement(name)) continue;
    const length = source.slice(position).search(new RegExp(`</${name}[\\s/>]|$`, 'i'));
    takeCode(position + length, `inside <${name}>`);
    scanner.lastIndex = position;
  }
  takeText(source.length);
  return pieces;
}
