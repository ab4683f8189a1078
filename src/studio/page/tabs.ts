import { find } from './dom.js';

export type TabName = 'explore' | 'fit' | 'design';

const NAMES: TabName[] = ['explore', 'fit', 'design'];
const MOVES: Record<string, number> = { ArrowLeft: NAMES.length - 1, ArrowRight: 1 };

/** Wires the tabs for mouse and keys, and returns the function that picks one. */
export function tabs(onPick: (name: TabName) => void): (name: TabName) => void {
  const tabOf = (name: TabName): HTMLElement => find(`#${name}-tab`);
  const pick = (picked: TabName): void => {
    for (const name of NAMES) {
      Object.assign(tabOf(name), { ariaSelected: String(name === picked), tabIndex: name === picked ? 0 : -1 });
      find(`#${name}`).hidden = name !== picked;
    }
    find('#choices').hidden = picked !== 'explore';
    onPick(picked);
  };
  NAMES.forEach((name, k) => {
    tabOf(name).onclick = () => pick(name);
    tabOf(name).onkeydown = ({ key }) => {
      if (!MOVES[key]) return;
      const next = NAMES[(k + MOVES[key]) % NAMES.length];
      pick(next);
      tabOf(next).focus();
    };
  });
  return pick;
}
