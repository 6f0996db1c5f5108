import { pageTemplate } from '../page.js';
import type { Blueprint } from './blueprint.js';
import { type Field, isRequired, labelAmong } from './fields.js';

/** Names that a loop's variable cannot have, or would hide. */
const templateWords = /^(and|or|not|in|is|if|else|true|false|none|null|loop|ctx|range|super|caller|renderCtx)$/;

const mostColumns = 4;

/** The templates of a resource, by name. */
export function viewsOf(blueprint: Blueprint): Record<string, string> {
  const { name } = blueprint;
  const form = `{{ renderCtx("${name.plural.snake}/_form") }}`;
  const [displayName, editing] = [`{{ ctx.${name.camel}.displayName }}`, `Edit ${name.words}`];
  return {
    index: pageTemplate(name.plural.title, list(blueprint)),
    show: pageTemplate(displayName, `<h1>${displayName}</h1>\n${details(blueprint)}`),
    new: pageTemplate(`New ${name.words}`, `<h1>New ${name.words}</h1>\n${form}`),
    edit: pageTemplate(editing, `<h1>${editing}</h1>\n${form}`),
    _form: formOf(blueprint),
  };
}

function shown({ references }: Blueprint, field: Field, record: string): string {
  const model = references.find((one) => one.field === field)?.model;
  const value = model ? `${field.name.camel}.${model.label ?? 'id'}` : field.column;
  return `{{ ${field.kind.shown.replace('%', `${record}.${value}`)} }}`;
}

function list(blueprint: Blueprint): string {
  const { name, fields } = blueprint;
  const [many, one] = [`ctx.${blueprint.many}`, templateWords.test(name.camel) ? 'record' : name.camel];
  const label = fields.find(({ column }) => column === labelAmong(fields));
  const columns = fields.filter((field) => field !== label && field.type !== 'text').slice(0, mostColumns);
  const headings = [label?.name ?? name, ...columns.map((field) => field.name)];
  const cells = [
    `{{ ctx.h.link(${one}.displayName, ${one}) }}`,
    ...columns.map((field) => shown(blueprint, field, one)),
  ];
  return `<div class="page-head">
  <h1>${name.plural.title}</h1>
  <a class="button" href="{{ ctx.paths.new }}">New ${name.words}</a>
</div>

<div class="card">
  <table>
    <thead>
      <tr>
${headings.map(({ title }) => `        <th scope="col">${title}</th>`).join('\n')}
      </tr>
    </thead>
    <tbody>
      {% for ${one} in ${many} %}
        <tr>
${cells.map((cell) => `          <td>${cell}</td>`).join('\n')}
        </tr>
      {% else %}
        <tr><td colspan="${cells.length}">There are no ${name.plural.words} here.</td></tr>
      {% endfor %}
    </tbody>
  </table>
</div>

{% if ${many}.pageCount > 1 %}
  <nav aria-label="Pages">
    {% if ${many}.previousPage %}<a href="?page={{ ${many}.previousPage }}" rel="prev">Previous</a>{% endif %}
    <span>Page {{ ${many}.page }} of {{ ${many}.pageCount }}</span>
    {% if ${many}.nextPage %}<a href="?page={{ ${many}.nextPage }}" rel="next">Next</a>{% endif %}
  </nav>
{% endif %}`;
}

function details(blueprint: Blueprint): string {
  const { name, fields } = blueprint;
  const record = `ctx.${name.camel}`;
  return `<dl class="card">
${fields.map((field) => `  <dt>${field.name.title}</dt>\n  <dd>${shown(blueprint, field, record)}</dd>`).join('\n')}
</dl>
<div class="actions">
  <a class="button" href="{{ ctx.paths.edit }}">Edit</a>
  {{ ctx.h.buttonTo("Delete", ${record}, method="delete", class="danger") }}
  <a href="{{ ctx.paths.collection }}">All ${name.plural.words}</a>
</div>`;
}

function formOf({ name, fields, references }: Blueprint): string {
  const controlOf = (field: Field): string => {
    const reference = references.find((one) => one.field === field);
    const choices =
      reference &&
      `, choices=ctx.${reference.choices}, labelField="${reference.model.label ?? 'id'}", blank="${field.optional ? 'None' : 'Choose'}"`;
    return `  {{ f.field("${field.column}"${choices ?? field.kind.control}${isRequired(field) ? ', required=true' : ''}) }}`;
  };
  return `{% call(f) ctx.h.form(ctx.${name.camel}, class="card") %}
  {{ f.errorSummary }}
${fields.map(controlOf).join('\n')}
  <div class="actions">
    {{ f.submit }}
    <a href="{{ ctx.h.path(ctx.${name.camel}) }}">Cancel</a>
  </div>
{% endcall %}
`;
}
