// Asking for a key.

import { Problem, apiKey, get } from './api.js';
import { fill, h, pageHeading } from './dom.js';
import { form, input } from './fields.js';
import { problemNotice } from './problem.js';

async function check(key) {
  // A header cannot carry other characters, so fetch would fail as if the network had.
  if (!/^[!-~]+$/.test(key)) throw new Problem({ code: 'unauthorized', detail: 'a key is ASCII, without spaces' });
  const { role } = await get('/whoami', { key });
  if (role === 'customer') throw new Problem({ code: 'forbidden', detail: 'the console takes no customer token' });
}

export function signInPage(onSignedIn) {
  const failure = h('div');
  const submit = async () => {
    const control = element.elements.key;
    const key = control.value.trim();
    try {
      await check(key);
      apiKey.set(key);
      onSignedIn();
    } catch (error) {
      fill(failure, problemNotice(error));
      control.focus();
      control.select();
    }
  };
  const element = form(
    'Sign in',
    submit,
    input(
      'API key',
      'key',
      { type: 'password', required: true, 'data-first-focus': true },
      'An admin or viewer key. It stays in this tab until you sign out or close it.',
    ),
    failure,
    h('button.primary', 'Sign in'),
  );
  return h('div.card.sign-in', pageHeading('Sign in'), element);
}
