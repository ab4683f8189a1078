// Memory holds the two packing buffers of the products, and after them the operands that the caller lays out.

/** Block sizes: a panel of B stays in the L1 cache and a block of A in L2. Rows and columns are multiples of 4. */
export const BLOCK_ROWS: usize = 64;
export const BLOCK_INNER: usize = 192;
export const BLOCK_COLUMNS: usize = 768;

/** Bytes in an entry. Addresses and strides are unsigned bytes: a negative stride wraps modulo 2³². */
export const REAL: usize = 8;
export const COMPLEX: usize = 16;

export const PACKED_A: usize = (__heap_base + 63) & ~63;
export const PACKED_B: usize = PACKED_A + BLOCK_ROWS * BLOCK_INNER * COMPLEX;

/** The first address that the caller may use, on a cache line. */
export function operandsStart(): usize {
  return PACKED_B + BLOCK_INNER * BLOCK_COLUMNS * COMPLEX;
}
