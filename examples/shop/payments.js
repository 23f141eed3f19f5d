// A pretend payment provider. Like a real one, it takes a reference and never charges the same one twice.

const DECLINED_CARD = '0002';

/** By reference. A real shop keeps these in its database. */
const payments = new Map();

/** The payment, or null when the card is declined. A negative amount is paid to the customer. */
export function charge(reference, { amount, currency, card = '4242' }) {
  if (!payments.has(reference)) {
    if (card === DECLINED_CARD) return null;
    payments.set(reference, { id: `pay_${crypto.randomUUID().slice(0, 8)}`, amount, currency });
    console.log(`Charged ${amount} ${currency} for ${reference}`);
  }
  return payments.get(reference);
}

export function refund(reference) {
  if (payments.delete(reference)) console.log(`Refunded the payment for ${reference}`);
}

export const paymentFor = (reference) => payments.get(reference);
