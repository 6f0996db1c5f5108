/** A template in the scaffold's layout. */
export function pageTemplate(title: string, main: string): string {
  return `{% extends "layouts/site.njk" %}
{% block title %}${title}{% endblock %}

{% block main %}
${main.replace(/^(?=.)/gm, '  ')}
{% endblock %}
`;
}
