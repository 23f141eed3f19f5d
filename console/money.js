// Money is a decimal string from the service to the screen: a float would lose the digits of large amounts.

export const isZero = (amount) => !/[1-9]/.test(amount);

export function negated(amount) {
  if (isZero(amount)) return amount;
  return amount.startsWith('-') ? amount.slice(1) : `-${amount}`;
}

/** `-1234.50` as `−1,234.50`, with the currency after it when one is given. */
export function money(amount, currency) {
  const figure = amount.replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ',')).replace('-', '−');
  return currency ? `${figure} ${currency}` : figure;
}

/** For a difference, where a rise needs its sign too. */
export const signedMoney = (amount) => (isZero(amount) || amount.startsWith('-') ? '' : '+') + money(amount);

/** Whether amounts of one currency add up to a total. */
export function addsUp(amounts, total) {
  const minor = (amount) => BigInt(amount.replace('.', ''));
  return amounts.reduce((sum, amount) => sum + minor(amount), 0n) === minor(total);
}
