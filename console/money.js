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

function decimal(text) {
  const [units, fraction = ''] = text.split('.');
  return { digits: BigInt(units + fraction), places: fraction.length };
}

/** An amount raised by a percentage and rounded half up, as the service does it. Both are plain, unsigned decimals. */
export function raised(amount, percent) {
  const [price, rise] = [decimal(amount), decimal(percent)];
  const hundred = 100n * 10n ** BigInt(rise.places);
  const digits = String((2n * price.digits * (hundred + rise.digits) + hundred) / (2n * hundred)).padStart(
    price.places + 1,
    '0',
  );
  return price.places === 0 ? digits : `${digits.slice(0, -price.places)}.${digits.slice(-price.places)}`;
}
