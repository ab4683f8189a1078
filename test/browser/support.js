// Chromium, and a plain static host to open pages from.
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { delimiter, extname, join, normalize } from 'node:path';
import { chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];
const QUIET = [
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];
const TYPES = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.json': 'application/json',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
};

function findChromium() {
  const stated = process.env.LITTROW_CHROMIUM;
  if (stated && !existsSync(stated)) throw new Error(`LITTROW_CHROMIUM is ${stated}, and there is no such file`);
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  const found = stated || NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  if (!found) throw new Error('the browser tests need Chromium: put it on the PATH, or its path in LITTROW_CHROMIUM');
  return found;
}

/** A Playwright browser, to be closed by the caller. */
export const launch = async (extraArgs = []) =>
  chromium.launch({ executablePath: findChromium(), args: [...QUIET, ...extraArgs] });

/** Serves a folder on a free port of loopback, with no special headers. Gives `{ url, close }`; the URL ends in "/". */
export async function serve(folder) {
  const server = createServer(async (request, response) => {
    try {
      const path = normalize(decodeURIComponent(request.url.split('?')[0])).replace(/[/\\]$/, '/index.html');
      const content = await readFile(join(folder, path));
      response.writeHead(200, { 'content-type': TYPES[extname(path)] ?? 'application/octet-stream' }).end(content);
    } catch {
      response.writeHead(404, { 'content-type': 'text/plain' }).end('Not found');
    }
  });
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  return {
    url: `http://127.0.0.1:${server.address().port}/`,
    close: () => new Promise((closed) => server.close(closed).closeAllConnections()),
  };
}
