// Algorithm 1, with the same corrections as pkg/eqproto, on paillier-bigint. It runs in the
// browser, and leaves out what would only slow it: validation, encoding and shuffling.

import { generateRandomKeysSync } from "./paillier-bigint.js";

const width = 32;

/** A number below `limit`, which has at most 4,096 bits. */
function random(limit) {
  const words = crypto.getRandomValues(new BigUint64Array(66));
  return words.reduce((sum, word) => (sum << 64n) | word) % limit;
}

const bitsOf = (n) => [...n.toString(2).padStart(width, "0")].map(Number);

function timed(work) {
  const start = performance.now();
  return [work(), performance.now() - start];
}

function compare({ publicKey, privateKey }, x, y) {
  const { n } = publicKey;
  const [columns, table] = timed(() =>
    bitsOf(x).map((bit) => [0, 1].map((b) => (b === bit ? publicKey.encrypt(0n) : random(n * n)))),
  );

  // Like ours, Bob blinds a sum in every slot, so that his time does not show his bits.
  let fillers = 0;
  const answerFor = (number) => {
    let prefix = 1n;
    return bitsOf(number).map((bit, i) => {
      const sum = publicKey.addition(prefix, columns[i][1 - bit]);
      prefix = publicKey.addition(prefix, columns[i][bit]);
      const [blinded, spent] = timed(() =>
        publicKey.addition(publicKey.multiply(sum, random(n)), publicKey.encrypt(0n)),
      );
      if (bit === 0) return blinded;
      fillers += spent;
      return random(n * n);
    });
  };
  const [sets, answer] = timed(() => [answerFor(y), answerFor(y - 1)]);

  const [hits, decrypt] = timed(
    () => sets.filter((set) => set.map((c) => privateKey.decrypt(c)).includes(0n)).length,
  );
  return { table, answer, fillers, decrypt, verdict: ["less", "equal", "greater"][hits] };
}

/** Compares each pair [x, y], with y above 0. The result has the form of main.go's. */
export function run(pairs) {
  const [keys, key] = timed(() => generateRandomKeysSync(2048, true));
  return { key, comparisons: pairs.map(([x, y]) => compare(keys, x, y)) };
}
