import { createRequire } from 'node:module';
import type { default as createMarkdownIt, MarkdownIt } from 'markdown-it';
import { checkOptions, rules } from '../errors/options.js';
import { SafeString } from '../templates/markup.js';
import { isSafeUrl } from './markup/url-safety.js';

export interface MarkdownOptions {
  /** Gives emphasis, code and links, but no paragraphs or other blocks. */
  inline?: boolean;
}

let parser: MarkdownIt | undefined;

function load(): MarkdownIt {
  // Required and not imported, so that it loads on first use and the helper still answers at once.
  const create: typeof createMarkdownIt = createRequire(import.meta.url)('markdown-it');
  const loaded = create({ html: false, linkify: true });
  loaded.validateLink = (url) => isSafeUrl(url);
  loaded.renderer.rules.link_open = (tokens, index, options, _env, renderer) => {
    tokens[index]?.attrSet('rel', 'nofollow ugc');
    return renderer.renderToken(tokens, index, options);
  };
  return loaded;
}

export function markdown(text: string, options?: MarkdownOptions): SafeString {
  checkOptions('h.markdown()', options, { inline: rules.boolean });
  if (text === '') return new SafeString('');
  parser ??= load();
  return new SafeString(options?.inline ? parser.renderInline(text) : parser.render(text));
}
