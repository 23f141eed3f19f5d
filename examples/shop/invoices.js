// One invoice for each bill. Moving each bill's `total` once is all that a shop has to do to be right.

import { charge, paymentFor } from './payments.js';
import { planshift } from './planshift.js';
import { Store } from './store.js';

/** The invoices by the id of their bill, and the place reached in `/bills`. They are stored together. */
const books = new Store('invoices', { invoices: {}, cursor: null });

function paymentOf(bill) {
  // The bills of a held change were paid at the checkout. Every other one goes to the card on file, under its own id,
  // so a bill that is read again after a restart is not charged again.
  const prepaid = paymentFor(bill.change_id);
  const isZero = !/[1-9]/.test(bill.total);
  return prepaid ?? (isZero ? null : charge(bill.id, { amount: bill.total, currency: bill.currency }));
}

function invoiceFor(bill, count) {
  const { subscription_id, date, reason, total, currency } = bill;
  const number = `INV-${String(count + 1).padStart(4, '0')}`;
  return { number, subscription_id, date, reason, total, currency, payment_id: paymentOf(bill)?.id ?? null };
}

export async function collect() {
  for (;;) {
    const { cursor } = books.data;
    const page = await planshift('GET', `/bills?${new URLSearchParams(cursor ? { cursor } : {})}`);
    if (page.data.length === 0) return;
    books.update((data) => {
      for (const bill of page.data) data.invoices[bill.id] ??= invoiceFor(bill, Object.keys(data.invoices).length);
      data.cursor = page.next_cursor;
    });
  }
}

export const invoicesOf = (subscriptionId) =>
  Object.values(books.data.invoices).filter((invoice) => invoice.subscription_id === subscriptionId).reverse();
