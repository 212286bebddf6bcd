import { execSync } from 'node:child_process';
import { join } from 'node:path';
import { type Browser, chromium } from 'playwright-core';
import { checkout, eventually, requireProgram, useSandbox } from '../harness';
import { hgconfig, serve, startReader } from './scene';

const test = requireProgram('chromium');
const sandbox = useSandbox({ hgconfig });
let browser: Browser | undefined;
afterAll(() => browser?.close());

async function openPage() {
  const executablePath = execSync('command -v chromium').toString().trim();
  browser ??= await chromium.launch({ executablePath });
  const { server, url } = await serve(await sandbox.login(), '--show-all');
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  const complaints: string[] = [];
  page.on('console', (message) => complaints.push(message.text()));
  page.on('pageerror', (error) => complaints.push(error.message));
  await page.goto(url);
  const lane = (text: string) => page.locator('.lane', { hasText: text });
  return { page, server, complaints, lane };
}

test('the page draws clocks, processes, rules and events', async () => {
  await sandbox.ok('hourglass clocks create month-end 2032-01-31 23:00 speed 60');
  await sandbox.ok('hourglass clocks create y2k absolute 1999-12-31 23:59:59');
  await startReader(sandbox, 'root', '@month-end', 'ledger');
  await startReader(sandbox, 'other', 'delta 31 days', 'cert-check');
  await startReader(sandbox, 'tester', 'original', 'payroll');
  const { page, complaints, lane } = await openPage();

  expect(await page.innerText('#state')).toBe('enabled');
  expect(await lane('@y2k').innerText()).toMatch(/1999-12-31 23:59:59\s+frozen/);
  expect(await lane('@month-end').innerText()).toContain('speed 60');
  // In one step, since an update may replace the element between two.
  const across = (name: string, part = 'circle') =>
    page.evaluate<number>(`[...document.querySelectorAll('.lane')]
      .find((lane) => lane.textContent.includes('${name}'))
      .querySelector('${part}').getBoundingClientRect().x`);
  const places = [
    await across('@y2k'),
    await across('@y2k', '.now'),
    await across('31 days'),
    await across('@month-end'),
  ];
  expect(places).toEqual(places.toSorted((a, b) => a - b));

  const group = page.locator('details', { hasText: 'cert-check' });
  const cells = await group.locator('tbody td').allInnerTexts();
  expect(cells.slice(1, 4)).toEqual(['other', 'cert-check', './cert-check follow']);
  expect(Number(cells[4])).toBeGreaterThan(0);
  expect(await page.innerText('#rules')).toMatch(
    /payroll\s+tester.*always inherit\s+2031-12-31 19:4/s,
  );
  expect(await page.innerText('#events')).toMatch(/root\s+clocks create y2k/);
  expect(complaints).toEqual([]);
  await page.screenshot({ path: join(checkout, 'build/status-page.png'), fullPage: true });

  await page.setViewportSize({ width: 390, height: 800 });
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(390);
});

test('it follows changes, keeps what is open, and says when it is out of date', async () => {
  await sandbox.ok('hourglass clocks create live absolute 2040-01-01 00:00');
  const { page, server, lane } = await openPage();
  await page.click('details.system summary');
  await sandbox.ok('hourglass clocks advance live 1 day');
  await eventually(async () => expect(await lane('@live').innerText()).toContain('2040-01-02'));
  expect(await page.isVisible('details.system table')).toBe(true);
  expect(await page.isVisible('#stale')).toBe(false);
  expect(await server.stop()).toBe(0);
  await page.waitForSelector('#stale');
});

test('names and command lines stay text, also after an update', async () => {
  const session = await sandbox.login();
  await session.ok(String.raw`name=$'<img src=x>\n\e[2J\xff"'; cp /bin/bash "$name"`);
  const argument = `$'</main><script>alert(1)</script>\\u202e&amp;'`;
  const shell = await session.start(
    `hourglass run 2050-01-01 -- "./$name" -c 'echo; read' ${argument}`,
  );
  await shell.nextLine();
  const { page, complaints } = await openPage();
  await (await page.$('main'))!.waitForElementState('hidden');

  const cells = await page.locator('tr', { hasText: 'alert(1)' }).locator('td').allInnerTexts();
  expect(cells[2]).toBe(String.raw`<img src=x>\n\x1b[2J\xff"`);
  expect(cells[3]).toContain('</main><script>alert(1)</script>\\u202e&amp;');
  expect(await page.locator('main script, section img').count()).toBe(0);
  expect(complaints).toEqual([]);
});
