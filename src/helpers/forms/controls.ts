import type { SafeString } from '../../templates/markup.js';
import type { Attributes } from '../markup/attributes.js';
import { type Content, toMarkup, toText } from '../markup/content.js';
import { tag } from '../markup/tag.js';
import { type ChoiceFields, type Choices, withChoices } from './choices.js';
import { hiddenInput } from './form-tag.js';
import { describedBy } from './messages.js';
import { idPart, type Scope } from './scope.js';
import { chosenValues, controlValue, isTicked } from './values.js';

/** Other options are attributes of the control. */
export interface ControlOptions extends Attributes {
  /** Shown in place of the field's own value. */
  value?: unknown;
}

export interface InputOptions extends ControlOptions {
  /** `text` if left out, or `password` for a field named like one. */
  type?: string;
}

export interface SelectOptions extends ControlOptions, ChoiceFields {
  /** Adds a first option with an empty value: true, or its label. */
  blank?: Content;
  multiple?: boolean;
}

function control(field: Scope, own: Attributes, given: Attributes): Attributes {
  const attributes = { name: field.name, ...own, ...given, id: given.id ?? own.id ?? field.id };
  if (field.errors.length === 0) return attributes;
  return { 'aria-invalid': true, ...describedBy(attributes, `${field.id}_error`) };
}

/** Browsers send nothing for an empty control, which would read as "unchanged". This is sent in its place. */
export function fallbackInput(name: string, value: string, given: Attributes): SafeString {
  return hiddenInput(toText(given.name ?? name), value, { disabled: given.disabled, form: given.form });
}

export function input(field: Scope, { type: given, value, ...attributes }: InputOptions): SafeString {
  const secret = /password(?:_?confirmation)?\]?$/i.test(field.name);
  const type = toText(given ?? (secret ? 'password' : 'text')).toLowerCase();
  if (type === 'checkbox') return checkbox(field, { value, ...attributes });
  if (type === 'radio') return radio(field, value, attributes);
  if (type === 'file') field.form.hasFile = true;
  const shown = type === 'password' || type === 'file' ? '' : controlValue(currentValue(field, value), type);
  return tag('input', null, { type, ...control(field, { value: shown || undefined }, attributes) });
}

export function textarea(field: Scope, { value, ...attributes }: ControlOptions): SafeString {
  return tag('textarea', controlValue(currentValue(field, value)), control(field, {}, attributes));
}

export function checkbox(field: Scope, { value, ...attributes }: ControlOptions): SafeString {
  const own = { value: '1', checked: isTicked(currentValue(field, value)) };
  const box = tag('input', null, { type: 'checkbox', ...control(field, own, attributes) });
  return toMarkup([fallbackInput(field.name, '0', attributes), box]);
}

export function radio(field: Scope, choice: unknown, attributes: Attributes): SafeString {
  const value = controlValue(choice);
  const own = { id: `${field.id}_${idPart(value)}`, value, checked: chosenValues(field.value).has(value) };
  return tag('input', null, { type: 'radio', ...control(field, own, attributes) });
}

export function select(field: Scope, choices: Choices, options: SelectOptions): SafeString | Promise<SafeString> {
  const { value, blank, labelField, valueField, ...attributes } = options;
  const name = options.multiple ? `${field.name}[]` : field.name;
  return withChoices(choices, currentValue(field, value), { labelField, valueField }, (list, chosen) => {
    const first = (blank || blank === '') && tag('option', blank === true ? '' : blank, { value: '' });
    const rest = list.map(({ label, value }) => tag('option', label, { value, selected: chosen.has(value) }));
    const element = tag('select', [first, rest], control(field, { name }, attributes));
    return options.multiple ? toMarkup([fallbackInput(name, '', attributes), element]) : element;
  });
}

export function currentValue(field: Scope, given: unknown): unknown {
  return given === undefined ? field.value : given;
}
