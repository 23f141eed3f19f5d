// Payment first, then the change. The shop can fail between the two, so it writes a checkout down before it charges,
// and crosses it out only when the payment has bought its change or has been given back.

import { charge, paymentFor, refund } from './payments.js';
import { planshift, Refusal } from './planshift.js';
import { Store } from './store.js';

/** The checkouts that are open: when each began, by the id of its change. */
const checkouts = new Store('checkouts', {});

const pathOf = (changeId) => `/changes/${encodeURIComponent(changeId)}`;

/** A change that was reverted has been bought too: the reversal's own bill gives that money back. */
const isBought = (change) => change.status === 'applied' || change.status === 'reverted';

/** With `hold` access, the browser cannot make a change that costs money now: it can only ask for one. */
export const makeToken = (subscriptionId) =>
  planshift('POST', `/subscriptions/${subscriptionId}/tokens`, { access: 'hold', expires_in: 900 });

export async function pay(subscriptionId, { change_id, card }) {
  // The browser names the change. Whose it is and what it costs come from planshift.
  const change = await planshift('GET', pathOf(change_id));
  if (change.subscription_id !== subscriptionId) throw new Refusal(404, 'There is no such change.');
  if (isBought(change)) return change;
  if (change.status !== 'held') throw ranOut();

  checkouts.update((open) => { open[change.id] ??= new Date().toISOString(); });
  if (!charge(change.id, { amount: change.due_now, currency: change.currency, card })) {
    await planshift('POST', `${pathOf(change.id)}/cancel`);
    throw new Refusal(402, 'Your card was declined, so your plan has not changed.');
  }

  const outcome = await settle(change.id).catch((error) => {
    console.error(`Could not confirm ${change.id}: ${error.message}`);
    throw new Refusal(503, 'We have your payment, and will change your plan shortly. If we cannot, you get it back.');
  });
  if (!isBought(outcome)) throw ranOut();
  return outcome;
}

const ranOut = () =>
  new Refusal(409, 'This offer has run out, and any payment for it is given back. Please choose your plan again.');

/** Finishes what a failure or a restart left open. One that fails again stays open, and holds up no other. */
export async function settleCheckouts() {
  for (const changeId of Object.keys(checkouts.data)) {
    await settle(changeId).catch((error) => console.error(`Could not settle ${changeId}: ${error.message}`));
  }
}

/** Every step is harmless to repeat. Returns the change, if it was paid for. */
async function settle(changeId) {
  const payment = paymentFor(changeId);
  const change = payment && (await confirm(changeId, payment));
  // Only planshift's word that the hold is over leads to a refund. After an error, the change may have been applied.
  if (change?.status === 'cancelled' || change?.status === 'expired') refund(changeId);
  checkouts.update((open) => { delete open[changeId]; });
  return change;
}

/** The change, which is no longer held. */
async function confirm(changeId, payment) {
  try {
    return await planshift('POST', `${pathOf(changeId)}/confirm`, { metadata: { payment_id: payment.id } });
  } catch (error) {
    if (error.code !== 'not_confirmable') throw error;
    return planshift('GET', pathOf(changeId));
  }
}
