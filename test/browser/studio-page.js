// The studio as a user meets it: by the roles and labels of its controls.
/* global DataTransfer, MutationObserver */
import { readFileSync } from 'node:fs';

export const DESKTOP = { viewport: { width: 1440, height: 900 } };
export const PHONE = { viewport: { width: 390, height: 844 }, isMobile: true, hasTouch: true };

export const card = (page, name) => page.locator(`.pane:not([hidden]) [data-card=${name}]`);
export const button = (page, name) => page.getByRole('button', { name, exact: true });
export const editor = (page) => page.getByRole('textbox', { name: 'Scenario text' });

/** Waits until nothing is under way, and nothing is about to be. */
export const settled = (page) => page.locator('body[data-state=ready]:not(:has([aria-busy=true]))').waitFor();

/** A page with storage of its own. `problems` collects what it throws or logs, and requests to any other host. */
export async function openStudio(browser, url, screen = DESKTOP) {
  const page = await (await browser.newContext(screen)).newPage();
  const problems = [];
  page.setDefaultTimeout(90_000);
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => problems.push(message.text()));
  page.on(
    'request',
    (request) => new URL(request.url()).origin !== new URL(url).origin && problems.push(request.url()),
  );
  await page.goto(url);
  await settled(page);
  return { page, problems };
}

export async function rewrite(page, text) {
  await editor(page).fill(text);
  await settled(page);
}

export async function downloaded(page, name) {
  const [download] = await Promise.all([page.waitForEvent('download'), button(page, name).click()]);
  return readFileSync(await download.path(), 'utf8');
}

export const scenarioText = (page) => downloaded(page, 'Download the scenario');

/** Drops files, given as names with their text or bytes, as from a file manager. */
export async function drop(page, files, onto = 'main') {
  const entries = Object.entries(files).map(([name, content]) => [name, [...Buffer.from(content)]]);
  const dataTransfer = await page.evaluateHandle((all) => {
    const transfer = new DataTransfer();
    for (const [name, bytes] of all) transfer.items.add(new File([new Uint8Array(bytes)], name));
    return transfer;
  }, entries);
  await page.dispatchEvent(onto, 'drop', { dataTransfer });
}

/** The cells of a card's first table, without the header. */
export const rowsIn = (locator) =>
  locator
    .locator('tbody')
    .first()
    .evaluate(({ rows }) => [...rows].map(({ cells }) => [...cells].map((cell) => cell.textContent)));

export function columnOf(csv, name) {
  const [header, ...rows] = csv
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  return rows.map((row) => Number(row[header.indexOf(name)]));
}

/** Notes each different content that a card has from now on. Returns the function that gives them. */
export async function watch(locator) {
  const seen = await locator.locator('.body').evaluateHandle((body) => {
    const contents = new Set();
    new MutationObserver(() => body.querySelector('svg, table') && contents.add(body.innerHTML)).observe(body, {
      childList: true,
    });
    return contents;
  });
  return () => seen.evaluate((contents) => [...contents]);
}
