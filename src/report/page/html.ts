import type { Table } from '../fit-text.js';
import { escaped } from '../plot/svg.js';

/** Markup that is safe to put in a page. Anything else is text. */
export class Html {
  constructor(readonly markup: string) {}
}

type Content = Html | string | number | false | undefined | readonly Content[];

function markupOf(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (Array.isArray(content)) return content.map(markupOf).join('');
  return content === undefined || content === false ? '' : String(content).split('\n').map(escaped).join('\n');
}

export const markup = (parts: TemplateStringsArray, ...contents: Content[]): Html =>
  new Html(parts.map((part, k) => part + markupOf(contents[k])).join(''));

export function tableOf({ header, rows }: Table, styleAt?: (row: number, column: number) => string): Html {
  const cell = (text: string, row: number, column: number): Html =>
    column === 0
      ? markup`<th scope="row">${text}</th>`
      : markup`<td${styleAt && markup` style="${styleAt(row, column - 1)}"`}>${text}</td>`;
  return markup`<div class="wide"><table><thead><tr>${header.map((name) => markup`<th scope="col">${name}</th>`)}</tr></thead>
<tbody>${rows.map((cells, row) => markup`<tr>${cells.map((text, column) => cell(text, row, column))}</tr>\n`)}</tbody></table></div>\n`;
}

export const warningsOf = (warnings: string[]): Content =>
  warnings.length > 0 && markup`<ul class="warnings">${warnings.map((each) => markup`<li>${each}</li>`)}</ul>\n`;

export const section = (heading: string, ...contents: Content[]): Html =>
  markup`<section><h2>${heading}</h2>\n${contents}</section>\n`;

const STYLE = `
body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: white; max-width: 72rem; margin: 2rem auto; padding: 0 1rem; }
h1, h3, li, dd { overflow-wrap: anywhere; }
h1 { font-size: 1.6rem; margin-bottom: 0.2rem; }
h2 { font-size: 1.2rem; border-bottom: 1px solid #ccc; margin-top: 2.2rem; }
h3 { font-size: 1rem; margin-bottom: 0; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.25rem 0.8rem; text-align: right; border-bottom: 1px solid #e4e4e4; white-space: nowrap; }
th:first-child { text-align: left; padding-left: 0; }
tbody th { font-weight: normal; }
svg { max-width: 100%; height: auto; break-inside: avoid; }
pre { background: #f5f5f5; padding: 0.8rem; overflow-x: auto; }
dl { display: grid; grid-template-columns: fit-content(30%) 1fr; gap: 0.2rem 1.2rem; }
dt { overflow-wrap: anywhere; color: #555; }
dd { margin: 0; }
.wide { overflow-x: auto; margin-bottom: 1rem; }
.note { color: #555; margin: 0.3rem 0; }
.warnings { background: #fff5dd; border-left: 4px solid #d99400; padding: 0.6rem 1rem 0.6rem 2rem; }
`;

/** The page has no script and fetches nothing, and its policy keeps it so. */
export const page = (title: string, ...contents: Content[]): string =>
  markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${new Html(STYLE)}</style>
</head>
<body>
<h1>${title}</h1>
${contents}</body>
</html>
`.markup;
