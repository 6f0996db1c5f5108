import { invalidHelperArgument } from '../../errors/helpers.js';
import type { Attributes } from '../markup/attributes.js';
import { checkResolved, toText } from '../markup/content.js';
import { type FormSubject, type HelperSource, type Withholding, withholds } from '../source.js';
import { type LinkTarget, resolveTarget } from '../urls.js';
import { FormBuilder } from './form-builder.js';
import { type FormMethod, formMethod, formTag } from './form-tag.js';
import { type FormState, formPhrase, readField, Scope } from './scope.js';

/** Other options are attributes of the `<form>`. */
export interface FormOptions extends Attributes {
  /** Where the form goes, in place of the record's create or update route. */
  url?: LinkTarget;
  /** PATCH for a saved record and POST otherwise, if left out. */
  method?: FormMethod;
  /** The prefix of field names, in place of the record's. With `''` or no record, names are bare. */
  name?: string;
  /** The prefix of ids, for a page with several forms of one name. */
  idPrefix?: string;
  /** Values by field, which win over the record's. */
  values?: object | null;
  /** Messages by field, in place of the record's. `''` is the form as a whole. */
  errors?: Readonly<Record<string, string | readonly string[] | undefined>> | null;
}

const noRecord: FormSubject = { name: '', persisted: false, action: undefined, value: () => undefined, errors: {} };

export function buildForm(source: HelperSource, record: object | null | undefined, options: FormOptions): FormBuilder {
  checkResolved(record);
  if (record && typeof record !== 'object') throw invalidHelperArgument('h.form()', record, 'a record, or null');
  const { url, method: given, name, idPrefix, values, errors, ...attributes } = options;
  const bound = record ? source.formSubject(record) : noRecord;
  const method = formMethod(given ?? (bound.persisted ? 'patch' : 'post'));
  const subject: FormSubject = {
    name: toText(name ?? bound.name),
    persisted: bound.persisted,
    get action() {
      return resolveTarget(source, url ?? toText(attributes.action ?? bound.action));
    },
    value(field) {
      const value = readField(values, field);
      return value !== undefined || (record as Withholding | null)?.[withholds]?.(field) ? value : bound.value(field);
    },
    errors: listMessages(source, errors ?? bound.errors),
  };
  const form: FormState = {
    source,
    subject,
    idPrefix: toText(idPrefix ?? subject.name),
    hasRecord: bound !== noRecord,
    hasFile: false,
  };
  return new FormBuilder(new Scope(form), (content) => {
    // The content was built first, so by now it is known whether a file will be sent.
    const enctype = form.hasFile ? 'multipart/form-data' : undefined;
    return formTag(source, subject.action ?? '', method, { enctype, ...attributes }, content);
  });
}

function listMessages(source: HelperSource, errors: NonNullable<FormOptions['errors']>): FormSubject['errors'] {
  const translated = (message: string): string => formPhrase(source, `errors.${message}`, message);
  return Object.fromEntries(
    Object.entries(errors).map(([field, messages]) => [field, [messages || []].flat().map(translated)]),
  );
}
