import * as Plot from '@observablehq/plot';

/** Red, green and blue from 0 to 255, and perhaps the opacity. */
export type Color = readonly number[];

/** Takes a fraction from 0 to 1. */
export type Ramp = (fraction: number) => Color;

export const css = (color: Color): string => `rgb(${color.map(Math.round)})`;

const parsed = (color: string): Color =>
  color.startsWith('#') ? color.match(/\w\w/g)!.map((pair) => parseInt(pair, 16)) : color.match(/\d+/g)!.map(Number);

export const blend = (from: Color, to: Color, share: number): Color =>
  from.map((part, k) => part + share * (to[k] - part));

export function ramp(scheme: Plot.ColorScheme): Ramp {
  const scale = Plot.scale({ color: { type: 'linear', scheme, domain: [0, 255] } });
  const colors = Array.from({ length: 256 }, (_, k) => parsed(scale.apply(k)));
  return (fraction) => colors[Math.round(255 * Math.min(Math.max(fraction, 0), 1))];
}

/** Colours that are easy to tell apart, as far as their number allows. */
export function palette(count: number): Color[] {
  const domain = Array.from({ length: count }, (_, k) => k);
  const scale = Plot.scale({ color: { type: 'ordinal', scheme: count > 10 ? 'turbo' : 'observable10', domain } });
  return domain.map((k) => parsed(scale.apply(k)));
}
