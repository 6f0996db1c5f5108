import { invalidHelperArgument, invalidHtmlName } from '../../errors/helpers.js';
import { SafeString } from '../../templates/markup.js';
import { type Attributes, printAttributes } from './attributes.js';
import { type Content, checkCode, isPlainObject, toHtml } from './content.js';
import { isCodeElement } from './url-safety.js';

const validName = /^[a-z][a-z\d-]*$/i;
const voidElements = new Set('area base br col embed hr img input link meta source track wbr'.split(' '));

export function tag(name: string, content?: Content, attributes?: Attributes): SafeString {
  if (!validName.test(name)) throw invalidHtmlName('tag', name);
  if (isPlainObject(content)) throw invalidHelperArgument(`<${name}>`, content, 'the content first, then attributes');
  const kind = name.toLowerCase();
  if (isCodeElement(kind)) checkCode(content, `inside <${name}>`);
  const start = `<${name}${printAttributes(attributes)}>`;
  const inner = toHtml(content);
  if (voidElements.has(kind)) {
    if (inner !== '') throw invalidHelperArgument(`<${name}>`, inner, 'null as its content, since it has no end tag');
    return new SafeString(start);
  }
  // The parser drops one line break after these start tags.
  const padding = (kind === 'textarea' || kind === 'pre') && /^[\r\n]/.test(inner) ? '\n' : '';
  return new SafeString(`${start}${padding}${inner}</${name}>`);
}
