import { parse } from 'parse5';

const children = (node) => (node.content ?? node).childNodes ?? [];
const all = (node) => [node, ...children(node).flatMap(all)];

/** What a reader sees of a node, with a space between elements. */
const textOf = (node) =>
  all(node)
    .filter((one) => one.nodeName === '#text' && one.parentNode.nodeName !== 'style')
    .map(({ value }) => value)
    .join(' ')
    .replace(/\s+/g, ' ')
    .trim();

/** The text of each element with this class. */
export function textsOf(html, name) {
  const hasClass = ({ attrs = [] }) => attrs.some((one) => one.name === 'class' && one.value.split(' ').includes(name));
  return all(parse(html)).filter(hasClass).map(textOf);
}

/** The text of the section with this title, less its times, which vary. */
export const sectionOf = (html, title) =>
  textsOf(html, 'section')
    .find((text) => text.startsWith(title))
    ?.replace(/( ·)? [\d.]+ ms/g, '');

export const withoutInspector = (html) => html.replace(/<template shadowrootmode.*<\/aside><\/template>/s, '');
