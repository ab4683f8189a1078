/** Red, green, blue and opacity for each pixel, from 0 to `white`, in rows from the top. */
export type Bitmap = { width: number; height: number; data: ArrayLike<number>; white: number };

/** The formats for which Node and browsers need different libraries. `#codecs` is the set for the platform. */
export interface Codecs {
  /** In hexadecimal. */
  sha256(bytes: Uint8Array): string;
  /** The cells of one line of a table with quotation marks. */
  parseCsv(line: string, options: { delimiter: string; relax_quotes: boolean; trim: boolean }): string[];
  decodePng(bytes: Uint8Array): Bitmap;
  /** From four bytes a pixel to a PNG file in base 64. */
  encodePng(width: number, height: number, data: Uint8Array): string;
}
