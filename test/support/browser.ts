import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');
const SCREENS = { phone: { width: 375, height: 740 }, desktop: { width: 1280, height: 800 } };

/** The headless shell goes first: it draws the same pages without a browser's windows around them. */
const BROWSERS = ['chromium-headless-shell', 'chromium', 'chromium-browser', 'google-chrome'];

/** Playwright's own download is used if the system has no Chromium. */
function executablePath() {
  return process.env.CHROMIUM_BIN ?? BROWSERS.map((name) => `/usr/bin/${name}`).find(existsSync);
}

export function useBrowser() {
  let browser = null;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: executablePath(), args: ['--disable-gpu'] });
  });
  afterAll(() => browser?.close());
  return {
    /** A visitor with cookies of their own. A script's error, or a breach of the content policy, fails the test. */
    async visitor(options = {}) {
      const context = await browser.newContext({
        viewport: SCREENS.desktop,
        locale: 'en-US',
        ...options,
      });
      context.setDefaultTimeout(25_000);
      const page = await context.newPage();
      const errors = [];
      page.on('pageerror', (error) => errors.push(error.message));
      page.on(
        'console',
        (message) => /Content Security Policy/.test(message.text()) && errors.push(message.text()),
      );
      onTestFinished(async () => {
        await context.close();
        expect(errors).toEqual([]);
      });
      return page;
    },
  };
}

/** Presses a button or follows a link, and waits for the page that results. */
export async function press(page, name, role = 'button') {
  await Promise.all([
    page.waitForEvent('load'),
    page.getByRole(role, { name, exact: true }).first().click(),
  ]);
}

export const textOf = async (page, selector = 'main') =>
  (await page.locator(selector).first().innerText()).replace(/\s+/g, ' ');

/** At both widths: nothing serious for axe, and no sideways scrolling. SCREENSHOTS names a folder for pictures. */
export async function inspect(page, name) {
  await page.evaluate(AXE);
  for (const [screen, size] of Object.entries(SCREENS)) {
    await page.setViewportSize(size);
    if (process.env.SCREENSHOTS)
      await page.screenshot({
        path: `${process.env.SCREENSHOTS}/${name}-${screen}.png`,
        fullPage: true,
      });
    // Every rule runs. Describing each element that passed, and sending that here, is what is left out.
    const violations = await page.evaluate(
      "axe.run({ resultTypes: ['violations'] }).then(({ violations }) => violations)",
    );
    const serious = violations.filter(
      ({ impact }) => impact === 'serious' || impact === 'critical',
    );
    expect(serious.map(({ id, nodes }) => `${name}, ${screen}: ${id} at ${nodes[0].html}`)).toEqual(
      [],
    );
    expect(
      await page.evaluate('document.documentElement.scrollWidth'),
      `${name}, ${screen}`,
    ).toBeLessThanOrEqual(size.width);
  }
}
