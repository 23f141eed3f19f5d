// One invoice for each bill. Moving each bill's `total` once is all that a shop has to do to be right.

import { charge, paymentFor } from './payments.js';
import { planshift } from './planshift.js';

// A real shop stores an invoice and the cursor in one transaction.
const invoices = [];
let cursor;
let reading;

function invoiceFor(bill) {
  // The bill of a held change was paid at the checkout. Every other one goes to the card on file.
  const prepaid = bill.reason === 'change' && paymentFor(bill.change_id);
  const isZero = !/[1-9]/.test(bill.total);
  const payment = prepaid || (isZero ? null : charge(bill.id, { amount: bill.total, currency: bill.currency }));
  const { subscription_id, date, reason, total, currency } = bill;
  const number = `INV-${String(invoices.length + 1).padStart(4, '0')}`;
  return { number, subscription_id, date, reason, total, currency, payment_id: payment?.id ?? null };
}

async function readNewBills() {
  for (;;) {
    const page = await planshift('GET', `/bills?${new URLSearchParams(cursor ? { cursor } : {})}`);
    if (page.data.length === 0) return;
    for (const bill of page.data) invoices.push(invoiceFor(bill));
    cursor = page.next_cursor;
  }
}

/** Readers take turns: two with the same cursor would invoice the same bills. */
export function collect() {
  reading = Promise.allSettled([reading]).then(readNewBills);
  return reading;
}

export async function invoicesOf(subscriptionId) {
  await collect();
  return invoices.filter((invoice) => invoice.subscription_id === subscriptionId).reverse();
}
