// A pretend payment provider. Like a real one, it outlives the shop's process, takes a reference with each payment,
// and never charges or refunds the same reference twice.

import { Store } from './store.js';

const DECLINED_CARD = '0002';

/** By reference. */
const payments = new Store('payments', {});

export const paymentFor = (reference) => payments.data[reference];

/** The payment, or null when the card is declined. A negative amount is paid to the customer. */
export function charge(reference, { amount, currency, card = '4242' }) {
  if (!paymentFor(reference)) {
    if (card === DECLINED_CARD) return null;
    const payment = { id: `pay_${crypto.randomUUID().slice(0, 8)}`, amount, currency, refunded: false };
    payments.update((all) => { all[reference] = payment; });
    console.log(`Charged ${amount} ${currency} for ${reference}`);
  }
  return paymentFor(reference);
}

export function refund(reference) {
  if (paymentFor(reference).refunded) return;
  payments.update((all) => { all[reference].refunded = true; });
  console.log(`Refunded the payment for ${reference}`);
}
