// Modal dialogs. The native element traps the focus, closes on Escape and gives the focus back.

import { button, fill, h, newId, setAvailable } from './dom.js';
import { problemNotice } from './problem.js';

function open(title, body, buttons) {
  const id = newId();
  const dialog = h(
    'dialog',
    { 'aria-labelledby': id, 'aria-describedby': `${id}-body`, onclose: () => dialog.remove() },
    h('h2', { id }, title),
    h('div.stack', { id: `${id}-body` }, body),
    h('div.actions', buttons),
  );
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

export function closeDialogs() {
  for (const dialog of document.querySelectorAll('dialog')) dialog.close();
}

export function inform(title, body) {
  const dialog = open(
    title,
    body,
    button('button', 'Close', () => dialog.close(), { autofocus: true }),
  );
  dialog.classList.add('wide');
}

/**
 * Asks before a write. A failure shows in the dialog, where the same write can be tried again.
 * @template T
 * @param {{title: string, body: import('./dom.js').Child, action: string, danger?: boolean, run: () => Promise<T>}} ask
 * @returns {Promise<T | undefined>} what `run` gave, or nothing when the operator went back
 */
export function confirm({ title, body, action, danger, run }) {
  return new Promise((resolve) => {
    let running = false;
    const failure = h('div');
    const setRunning = (value) => {
      running = value;
      for (const control of [back, proceed]) setAvailable(control, !running);
    };
    // The focus starts here, so a held Enter key commits nothing.
    const back = button('button', 'Go back', () => dialog.close(), { autofocus: true });
    const proceed = button(danger ? 'button.danger' : 'button.primary', action, async () => {
      setRunning(true);
      fill(failure);
      try {
        const result = await run();
        dialog.close();
        resolve(result);
      } catch (error) {
        // A browser may close the dialog whatever `cancel` says, and the failure must still be seen.
        if (!dialog.open) {
          inform(title, problemNotice(error));
          resolve();
        } else fill(failure, problemNotice(error));
      } finally {
        setRunning(false);
      }
    });
    const dialog = open(title, [body, failure], [back, proceed]);
    dialog.addEventListener('cancel', (event) => running && event.preventDefault());
    dialog.addEventListener('close', () => running || resolve());
  });
}
