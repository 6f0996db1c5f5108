import { escapeHtml, markSafe, type SafeString } from '../templates/markup.js';
import type { Attributes } from './markup/attributes.js';
import { type Content, type Text, toMarkup, toText } from './markup/content.js';
import { tag } from './markup/tag.js';
import { isSafeUrl } from './markup/url-safety.js';

export function link(content: Content, href: string, attributes?: Attributes): SafeString {
  if (href === '' || !isSafeUrl(href)) return toMarkup(content);
  if (attributes || typeof content !== 'string') return tag('a', content, { href, ...attributes });
  // Most links are only text and a URL, and a list has several in each row.
  return markSafe(`<a href="${escapeHtml(href)}">${escapeHtml(content)}</a>`);
}

export function image(source: Text | URL | null | undefined, attributes?: Attributes): SafeString {
  const src = toText(source);
  if (src === '' || !isSafeUrl(src, { image: true })) return toMarkup('');
  return tag('img', null, { src, ...attributes, alt: attributes?.alt ?? '' });
}
