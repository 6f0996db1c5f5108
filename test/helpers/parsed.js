import { parseFragment } from 'parse5';

const textOf = (node) => node.value ?? (node.childNodes ?? []).map(textOf).join('');

function elementsOf(node) {
  return (node.childNodes ?? []).flatMap((child) => {
    if (!child.tagName) return [];
    const attributes = Object.fromEntries(child.attrs.map(({ name, value }) => [name, value]));
    return [{ tag: child.tagName, attributes, text: textOf(child) }, ...elementsOf(child)];
  });
}

/** Markup as a browser reads it: its text, and its elements in order. */
export function parse(markup) {
  const fragment = parseFragment(String(markup));
  const elements = elementsOf(fragment);
  const all = (tag) => elements.filter((element) => element.tag === tag);
  return { text: textOf(fragment), elements, all, one: (tag) => all(tag)[0] };
}

/** The names and values of the inputs that a browser would send. */
export function sent(markup) {
  return parse(markup)
    .all('input')
    .map(({ attributes }) => attributes)
    .filter((input) => !('disabled' in input) && (!['checkbox', 'radio'].includes(input.type) || 'checked' in input))
    .map(({ name, value = '' }) => [name, value]);
}
