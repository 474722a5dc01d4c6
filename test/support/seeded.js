/** Random numbers in an order that the seed fixes. `bits` gives a bigint. */
function seeded(seed) {
  let state = BigInt(seed);
  const bits = (count) =>
    BigInt.asUintN(count, (state = BigInt.asUintN(128, state * 0xda942042e4dd58b5n + 1n)) >> 64n);
  const below = (limit) => Number(bits(32)) % limit;
  return { bits, below, pick: (items) => items[below(items.length)] };
}

module.exports = { seeded };
