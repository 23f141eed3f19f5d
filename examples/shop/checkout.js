// Payment first, then the change.

import { charge, refund } from './payments.js';
import { planshift, Refusal } from './planshift.js';

/** With `hold` access, the browser cannot make a change that costs money now: it can only ask for one. */
export const makeToken = (subscriptionId) =>
  planshift('POST', `/subscriptions/${subscriptionId}/tokens`, { access: 'hold', expires_in: 900 });

export async function pay(subscriptionId, { change_id, card }) {
  // The browser names the change. Whose it is and what it costs come from planshift.
  const path = `/changes/${encodeURIComponent(change_id)}`;
  const change = await planshift('GET', path);
  if (change.subscription_id !== subscriptionId) throw new Refusal(404, 'There is no such change.');
  if (change.status === 'applied' || change.status === 'reverted') return change;
  if (change.status !== 'held') throw ranOut(change);

  const payment = charge(change.id, { amount: change.due_now, currency: change.currency, card });
  if (!payment) {
    await planshift('POST', `${path}/cancel`);
    throw new Refusal(402, 'Your card was declined, so your plan has not changed.');
  }
  try {
    return await planshift('POST', `${path}/confirm`, { metadata: { payment_id: payment.id } });
  } catch (error) {
    // After any other failure the change may have been applied. Paying again is harmless, and finds out.
    throw error.code === 'not_confirmable' ? ranOut(change) : error;
  }
}

function ranOut(change) {
  refund(change.id);
  return new Refusal(409, 'This offer has run out, and you have paid nothing for it. Please choose your plan again.');
}
