import { invalidHelperArgument, invalidHtmlName } from '../../errors/helpers.js';
import { memoize } from '../../memo/memoize.js';
import { markSafe, type SafeString } from '../../templates/markup.js';
import { type Attributes, printAttributes } from './attributes.js';
import { type Content, checkCode, isPlainObject, toHtml } from './content.js';
import { isCodeElement } from './url-safety.js';

const validName = /^[a-z][a-z\d-]*$/i;
const voidElements = new Set('area base br col embed hr img input link meta source track wbr'.split(' '));

const elementNamed = memoize((name) => {
  if (!validName.test(name)) throw invalidHtmlName('tag', name);
  const kind = name.toLowerCase();
  return {
    start: `<${name}`,
    end: voidElements.has(kind) ? undefined : `</${name}>`,
    isCode: isCodeElement(kind),
    // The parser drops one line break after these start tags.
    dropsLineBreak: kind === 'textarea' || kind === 'pre',
  };
});

export function tag(name: string, content?: Content, attributes?: Attributes): SafeString {
  const { start, end, isCode, dropsLineBreak } = elementNamed(name);
  if (isPlainObject(content)) throw invalidHelperArgument(`<${name}>`, content, 'the content first, then attributes');
  if (isCode) checkCode(content, `inside <${name}>`);
  const opening = `${start}${printAttributes(attributes)}>`;
  const inner = toHtml(content);
  if (end === undefined) {
    if (inner !== '') throw invalidHelperArgument(`<${name}>`, inner, 'null as its content, since it has no end tag');
    return markSafe(opening);
  }
  const padding = dropsLineBreak && /^[\r\n]/.test(inner) ? '\n' : '';
  return markSafe(opening + padding + inner + end);
}
