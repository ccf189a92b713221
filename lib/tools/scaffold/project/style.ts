/** public/style.css */
export const STYLE = `:root {
  color-scheme: light dark;
  --page: light-dark(#f5f6f8, #14171c);
  --card: light-dark(#fff, #1d2128);
  --text: light-dark(#1b2230, #e7eaf0);
  --muted: light-dark(#586174, #a3acbd);
  --rule: light-dark(#dfe3ea, #313845);
  --edge: light-dark(#868fa1, #717b8f);
  --accent: light-dark(#1f56c4, #8fb4ff);
  --good: light-dark(#14602f, #8fdcaa);
  --good-tint: light-dark(#e4f5ea, #18301f);
  --bad: light-dark(#b3261e, #ffa39c);
  --bad-tint: light-dark(#fdf0ef, #3a1f1e);
}

/* The page */

* {
  box-sizing: border-box;
}
body {
  margin: 0;
  background: var(--page);
  color: var(--text);
  font-family: system-ui, sans-serif;
  line-height: 1.5;
  overflow-wrap: anywhere;
}
:is(h1, h2, p, ul, dl, dd, pre) {
  margin: 0;
}
h1 {
  font-size: 1.625rem;
  line-height: 1.25;
}
a {
  color: var(--accent);
  text-underline-offset: 0.15em;
}
pre {
  padding: 0.75rem 1rem;
  border-radius: 0.375rem;
  background: var(--page);
  white-space: pre-wrap;
}
:focus-visible {
  outline: 2px solid var(--accent);
  outline-offset: 2px;
}

:is(.site, .site nav, .heading, .actions, .paging) {
  display: flex;
  flex-wrap: wrap;
  align-items: center;
  gap: 0.625rem;
}
.site {
  justify-content: space-between;
  padding: 0.75rem max(1rem, 50% - 27rem);
  border-bottom: 1px solid var(--rule);
  background: var(--card);
}
.site nav {
  gap: 0.25rem 1.25rem;
}
.site a:not(:hover) {
  color: var(--muted);
  text-decoration: none;
}
.site a.brand {
  color: var(--text);
  font-weight: 700;
}

:is(main, .card:not(table), fieldset) {
  display: grid;
  grid-template-columns: minmax(0, 1fr);
  gap: 1rem;
}
main {
  max-width: 56rem;
  margin: 0 auto;
  padding: 1.75rem 1rem 3rem;
}
main.narrow {
  max-width: 42rem;
}
.card {
  padding: clamp(1rem, 4vw, 1.5rem);
  border: 1px solid var(--rule);
  border-radius: 0.625rem;
  background: var(--card);
}
.card.empty {
  padding-block: 3rem;
  text-align: center;
}
:is(.heading > h1, .paging > span) {
  flex: 1 1 8rem;
}
.actions .last {
  margin-left: auto;
}
.back::before {
  content: '← ' / '';
}
:is(.muted, dt, thead) {
  color: var(--muted);
}
.notice {
  padding: 0.75rem 1rem;
  border-radius: 0.5rem;
  background: var(--good-tint);
  color: var(--good);
}

/* Lists and details */

table.card {
  width: 100%;
  padding: 0;
  border-spacing: 0;
}
:is(th, td) {
  padding: 0.75rem 1rem;
  text-align: left;
  vertical-align: top;
}
thead {
  font-size: 0.875rem;
  overflow-wrap: normal;
}
td {
  min-width: 8.5rem;
}
tbody :is(th, td) {
  border-top: 1px solid var(--rule);
}
dl {
  display: grid;
  grid-template-columns: fit-content(40%) minmax(0, 1fr);
  gap: 0.625rem 1.5rem;
}
.lines {
  white-space: pre-wrap;
}

/* Forms */

:is(input, select, textarea, button, .button) {
  padding: 0.5rem 0.75rem;
  border: 1px solid var(--edge);
  border-radius: 0.375rem;
  background: var(--card);
  color: inherit;
  font: inherit;
}
:where(input, select, textarea) {
  width: 100%;
  min-height: 2.625rem;
}
textarea {
  min-height: 7rem;
  resize: vertical;
}
:is([type='checkbox'], [type='radio']) {
  width: 1.125rem;
  min-height: 1.125rem;
  margin: 0;
  accent-color: var(--accent);
}
:is(button, .button) {
  padding-inline: 1rem;
  text-decoration: none;
  cursor: pointer;
}
:is(button, .button):hover {
  filter: brightness(0.94);
}
.primary {
  border-color: var(--accent);
  background: var(--accent);
  color: var(--card);
  font-weight: 600;
}
.danger {
  border-color: var(--bad);
  color: var(--bad);
}
fieldset {
  min-width: 0;
  margin: 0;
  padding: 0.5rem 1rem 1rem;
  border: 1px solid var(--rule);
  border-radius: 0.5rem;
}
:is(legend, .field > label) {
  font-weight: 600;
}
.field {
  display: grid;
  grid-template-columns: minmax(0, 1fr);
  gap: 0.25rem 0.5rem;
}
.field-checkbox {
  grid-template-columns: auto 1fr;
  align-items: center;
}
.field-remove {
  display: flex;
  align-items: center;
  gap: 0.5rem;
}
[aria-invalid='true'] {
  border-color: var(--bad);
  box-shadow: 0 0 0 1px var(--bad);
}
.field-errors {
  grid-column: 1 / -1;
  color: var(--bad);
  font-size: 0.875rem;
}
.error-summary {
  padding: 0.75rem 1rem;
  border-left: 4px solid var(--bad);
  border-radius: 0.375rem;
  background: var(--bad-tint);
}
.error-summary p {
  font-weight: 600;
}
.error-summary ul {
  padding-left: 1.25rem;
}
.error-summary a {
  color: var(--bad);
}

@media (width < 40rem) {
  dl {
    display: block;
  }
  dd + dt {
    margin-top: 0.625rem;
  }
  .detail {
    display: none;
  }
}
`
