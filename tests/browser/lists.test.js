// The lists of bills and of webhook deliveries.

import assert from 'node:assert/strict';
import { EventEmitter, once } from 'node:events';
import { createServer } from 'node:http';
import { after } from 'node:test';
import { audit } from './audit.js';
import {
  addPlan,
  api,
  button,
  confirmed,
  control,
  emptyServiceTest,
  heading,
  link,
  order,
  rows,
  setClock,
  shows,
  signIn,
  subscribe,
  table,
} from './support.js';

const accepted = new EventEmitter();
let isUp = false;

const receiver = createServer((request, response) => {
  response.writeHead(isUp ? 204 : 500).end();
  if (isUp) accepted.emit('event', request.headers['webhook-id']);
});
after(() => receiver.close());

async function webhookSettings() {
  await once(receiver.listen(0, '127.0.0.1'), 'listening');
  return {
    PLANSHIFT_WEBHOOK_URL: `http://127.0.0.1:${receiver.address().port}/`,
    PLANSHIFT_WEBHOOK_SECRET: `whsec_${Buffer.alloc(32, 7).toString('base64')}`,
    PLANSHIFT_WEBHOOK_DELAYS: '0',
  };
}

async function failedDeliveries(wanted) {
  for (const signal = AbortSignal.timeout(60_000); ; signal.throwIfAborted()) {
    const { data } = await api('GET', '/webhook-deliveries?status=failed');
    if (data.length === wanted) return data;
  }
}

emptyServiceTest(
  'failed webhooks are sent again, and bills are listed by date',
  async (page) => {
    await addPlan('starter', 'Starter', '10.00');
    await subscribe('hooked', { tax_percent: '20' });
    await order('hooked', [{ type: 'change', quantity: 4 }]);
    await setClock('2025-04-16T10:00:00Z');
    await order('hooked', [{ type: 'change', quantity: 5 }]);
    const [first, second] = await failedDeliveries(2);

    await signIn(page, '/webhooks');
    await shows(table(page, 'Deliveries'), 'Failed');
    await audit(page);
    isUp = true;
    const arrival = async (press) => (await Promise.all([once(accepted, 'event'), press()]))[0][0];
    assert.equal(await arrival(() => button(page, 'Retry').first().click()), first.event_id);
    assert.equal(await arrival(() => confirmed(page, button(page, 'Retry all failed…'), 'Retry all')), second.event_id);
    await shows(page.getByRole('main'), 'No delivery has failed');

    await link(page, 'Bills').click();
    await heading(page, 'Bills').waitFor();
    // One more seat for 15 of 30 days, and three more for 20, each with 20% tax.
    assert.deepEqual(
      (await rows(table(page, 'Bills'))).map((row) => [row[1], row[3], row[4]]),
      [
        ['16 Apr 2025', '1.00', '6.00 USD'],
        ['11 Apr 2025', '4.00', '24.00 USD'],
      ],
    );
    await audit(page);
    await control(page, 'Due until (UTC)').fill('2025-04-11');
    await shows(page.getByRole('main'), '1 bill found');
    await button(page, 'Details').click();
    assert.deepEqual(
      (await rows(table(page, 'Lines'))).map((row) => row[1]),
      ['−6.67', '26.67', '20.00', '4.00', '24.00'],
    );
  },
  webhookSettings,
);
