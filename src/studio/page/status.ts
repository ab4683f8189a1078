import { find, say } from './dom.js';

// The bar at the top: what is under way, on which kernels, and the button that stops it.

const [state, backend, stop] = [find('#state'), find('#backend'), find<HTMLButtonElement>('#stop')];
const [notice, noticeText] = [find('#notice'), find('#notice p')];

/** How to stop each thing that is under way. */
const busy = new Map<object, () => void>();

export function setBusy(who: object, onStop?: () => void): void {
  if (onStop) busy.set(who, onStop);
  else busy.delete(who);
  document.body.dataset.state = busy.size ? 'working' : 'ready';
  say(state, busy.size ? 'Working' : 'Ready');
  stop.disabled = busy.size === 0;
}

export const showBackend = (description: string): void => say(backend, description);

/** For what belongs to no line and no card. It stays until it is dismissed or replaced. */
export function notify(message?: string): void {
  noticeText.textContent = message ?? '';
  notice.hidden = !message;
}

stop.onclick = () => [...busy.values()].forEach((each) => each());
find('button', notice).onclick = () => notify();
