// What every page must be: free of axe-core violations, and readable on a phone.

import assert from 'node:assert/strict';
import axe from 'axe-core';

const PHONE = { width: 375, height: 740 };

export async function violations(page) {
  if (!(await page.evaluate(() => 'axe' in globalThis))) await page.evaluate(axe.source);
  const found = await page.evaluate(async () => (await globalThis.axe.run({ resultTypes: ['violations'] })).violations);
  return found.flatMap(({ id, nodes }) =>
    nodes.map((node) => `${id}: ${node.html.slice(0, 200)} ${node.failureSummary}`),
  );
}

/** Runs in the page. It measures every piece of text with a digit in it, which takes in each date and amount. */
async function layoutFaults() {
  // A chart places its dates in the frame after a resize.
  await new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)));
  const root = document.querySelector('dialog') ?? document.querySelector('main');
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  const pieces = [];
  while (walker.nextNode()) {
    const node = walker.currentNode;
    const unseen = !node.parentElement.checkVisibility() || node.parentElement.closest('.unseen, .rows thead, .span');
    if (unseen || !/\d/.test(node.data)) continue;
    const range = document.createRange();
    range.selectNode(node);
    pieces.push(...[...range.getClientRects()].map((box) => ({ node, box })));
  }
  const { clientWidth, scrollWidth } = document.documentElement;
  const overlap = (one, other) =>
    Math.min(one.right, other.right) - Math.max(one.left, other.left) > 1 &&
    Math.min(one.bottom, other.bottom) - Math.max(one.top, other.top) > 3;
  return [
    ...(scrollWidth > clientWidth || root.scrollWidth > root.clientWidth ? ['the page scrolls sideways'] : []),
    ...pieces
      .filter(({ box }) => box.left < 0 || box.right > clientWidth)
      .map(({ node }) => `off the screen: ${node.data}`),
    ...pieces.flatMap((one, index) =>
      pieces
        .slice(0, index)
        .filter((other) => one.node !== other.node && overlap(one.box, other.box))
        .map((other) => `${one.node.data} overlaps ${other.node.data}`),
    ),
  ];
}

/** Checks the page as it is now, at its own width and at a phone's. */
export async function audit(page) {
  const own = page.viewportSize();
  for (const size of [own, PHONE]) {
    await page.setViewportSize(size);
    assert.deepEqual(
      [...(await page.evaluate(layoutFaults)), ...(await violations(page))],
      [],
      `${page.url()} at ${size.width} px`,
    );
  }
  await page.setViewportSize(own);
}
