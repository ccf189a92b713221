// The templates and the README of a new project. `title` is its name in words, which holds only letters, digits and spaces.

/** views/layout.njk */
export function layout(title: string): string {
  return `<!doctype html>
<html lang="{{ locale }}">
  <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>{{ title }} · ${title}</title>
    <link rel="icon" href="data:,">
    <link rel="stylesheet" href="{{ url.path('/style.css') }}">
  </head>
  <body>
    <header class="site">
      <a class="brand" href="{{ url.path('/') }}">${title}</a>
      <nav aria-label="Site">{% include "navigation.njk" %}</nav>
    </header>
    <main class="{{ width }}">
      {% if flash.notice %}<p class="notice" role="status">{{ flash.notice }}</p>{% endif %}
      {% block content %}{% endblock %}
    </main>
  </body>
</html>
`
}

/** views/navigation.njk */
export const NAVIGATION = `{# The links at the top of every page. "generate resource" adds a line here. #}
`

/** The command that the home page, the README and `new` itself propose. */
export const FIRST_RESOURCE = "npx koa-multiaction generate resource Note title:string 'body:text?'"

/** views/home.njk */
export function home(title: string): string {
  return `{% extends "layout.njk" %}
{% set title = "Home" %}
{% set width = "narrow" %}

{% block content %}
  <h1>${title}</h1>
  <div class="card">
    <p>Your site is running. This page is <code>views/home.njk</code>.</p>
    <p>Each resource that you generate gets a table, pages, a JSON API and a link at the top of this page:</p>
    <pre>${FIRST_RESOURCE}</pre>
  </div>
{% endblock %}
`
}

/** views/errors/missing.njk */
export const MISSING = `{% extends "layout.njk" %}
{% set title = "Not found" %}
{% set width = "narrow" %}

{% block content %}
  <div class="card empty">
    <h1>{{ title }}</h1>
    <p>There is nothing at this URL. It may have been deleted.</p>
    <a href="{{ url.path('/') }}">Go to the home page</a>
  </div>
{% endblock %}
`

/** views/errors/other.njk */
export const OTHER_ERROR = `{% extends "layout.njk" %}
{% set title = problem.title %}
{% set width = "narrow" %}

{% block content %}
  <div class="card empty">
    <h1>{{ title }}</h1>
    <p>{{ problem.detail }}</p>
    {% for error in problem.errors %}<p>{{ error.message }}</p>{% endfor %}
    <a href="{{ url.path('/') }}">Go to the home page</a>
  </div>
{% endblock %}
`

/** migrations/README.md. It also keeps the folder in git. */
export const MIGRATIONS = `# Migrations

Each \`.sql\` file in this folder runs once, in the order of the names, when the application starts. The files that are
new run in one transaction, so a failure changes nothing. Do not edit a file that has run; add the next one, such as
\`0002-add-colour.sql\`.
`

/** README.md */
export function readme(title: string): string {
  return `# ${title}

A Koa application, built with koa-multiaction and SQLite.

\`\`\`sh
npm install
${FIRST_RESOURCE}
npm run dev
\`\`\`

| Command             | Does                                                                      |
| ------------------- | ------------------------------------------------------------------------- |
| \`npm run dev\`       | Serves the site, and restarts when you save a file. Sessions are kept.    |
| \`npm start\`         | Serves the site.                                                          |
| \`npm test\`          | Runs the tests in \`test/\`, on an empty database of their own.             |
| \`npm run typecheck\` | Checks the types.                                                         |
| \`npm run check\`     | Checks the templates, views and mappings.                                 |
| \`npm run routes\`    | Lists every URL.                                                          |
| \`npm run build\`     | Compiles to \`dist/\`. Run it from this folder, with \`node dist/server.js\`. |

| Variable      | Default     | Meaning                                                                |
| ------------- | ----------- | ---------------------------------------------------------------------- |
| \`PORT\`        | \`3000\`      | The port.                                                              |
| \`HOST\`        | \`127.0.0.1\` | Set it to \`0.0.0.0\` to accept requests from other machines.            |
| \`DATA_DIR\`    | \`data\`      | The folder for the database and the sessions.                          |
| \`REDIS_URL\`   |             | Keeps sessions in Redis, which several processes can share.            |
| \`TRUST_PROXY\` |             | Set it to \`true\` behind a proxy that sets the \`X-Forwarded-*\` headers. |
| \`NODE_ENV\`    |             | Set it to \`production\` on a real server.                               |

Anyone who can reach the site can change its records, until you add a login.
`
}
