// A driver for a page of Playwright or of Puppeteer, which differ in little. See index.js.

export function driverOf(page, { turnWheel, close }) {
  return {
    goto: (url) => page.goto(url),
    evaluate: (work, argument) => page.evaluate(work, argument),
    screenshot: async () => Buffer.from(await page.screenshot()),
    async drag(from, to) {
      await page.mouse.move(...from);
      await page.mouse.down();
      await page.mouse.move(...to, { steps: 3 });
      await page.mouse.up();
    },
    async wheel(at, deltaY, { withControl } = {}) {
      await page.mouse.move(...at);
      if (withControl) await page.keyboard.down('Control');
      await turnWheel(deltaY);
      if (withControl) await page.keyboard.up('Control');
    },
    close,
  };
}
