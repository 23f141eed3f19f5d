// The page's share of the work: it gives the picker tokens, and takes payment when the picker asks for it.

const picker = document.querySelector('planshift-picker');
const checkout = document.querySelector('#checkout');

async function shop(method, path, body) {
  const headers = { 'content-type': 'application/json' };
  const response = await fetch(`/api/${path}${location.search}`, { method, headers, body: JSON.stringify(body) });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.message);
  return answer;
}

/** With the service's decimals: for a few currencies, the locale's would round the amount. */
function money(amount, currency) {
  const digits = amount.split('.')[1]?.length ?? 0;
  const options = { style: 'currency', currency, minimumFractionDigits: digits, maximumFractionDigits: digits };
  return new Intl.NumberFormat(undefined, options).format(amount);
}

const day = (date) => new Date(date).toLocaleDateString(undefined, { dateStyle: 'medium', timeZone: 'UTC' });

// The picker calls this for its first token, and again whenever one has expired.
picker.getToken = async () => (await shop('POST', 'token')).token;

picker.addEventListener('planshift-hold', ({ detail: { change_id, due_now, currency } }) => {
  const form = checkout.querySelector('form');
  form.elements.pay.textContent = `Pay ${money(due_now, currency)}`;
  form.onsubmit = async ({ submitter }) => {
    if (submitter.value !== 'pay') return;
    try {
      await shop('POST', 'pay', { change_id, card: form.elements.card.value });
      await picker.refresh();
    } catch (error) {
      await picker.refresh({ error: error.message });
    }
  };
  checkout.showModal();
});

const REASONS = { start: 'First period', renewal: 'Renewal', change: 'Plan change', reversal: 'Reversal', pay_out: 'Refund' };

async function showInvoices() {
  const invoices = await shop('GET', 'invoices');
  const table = document.querySelector('#invoices');
  table.tBodies[0].replaceChildren();
  for (const { number, date, reason, total, currency } of invoices) {
    const row = table.tBodies[0].insertRow();
    for (const text of [number, day(date), REASONS[reason], money(total, currency)]) row.insertCell().textContent = text;
  }
  table.hidden = invoices.length === 0;
  document.querySelector('#no-invoices').hidden = !table.hidden;
}

picker.addEventListener('planshift-change', showInvoices);
// Reading them also has the shop give back, at once, any payment for a hold that was cancelled.
picker.addEventListener('planshift-cancel', showInvoices);
showInvoices();
