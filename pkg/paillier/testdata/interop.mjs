// Reads our key and ciphertexts, and answers with what paillier-bigint makes of them and with a
// key and ciphertexts of its own. Numbers are decimal strings.

import { readFileSync } from "node:fs";
import { generateRandomKeysSync, PrivateKey, PublicKey } from "paillier-bigint";

const given = JSON.parse(readFileSync(0, "utf8"), (_, v) =>
  typeof v === "string" ? BigInt(v) : v,
);
const n = given.p * given.q;
const ours = new PublicKey(n, n + 1n);
const secret = new PrivateKey(given.lambda, given.mu, ours, given.p, given.q);
const theirs = generateRandomKeysSync(512, true);

const answer = {
  decrypted: given.ciphertexts.map((c) => secret.decrypt(c)),
  encrypted: given.messages.map((m) => ours.encrypt(m)),
  p: theirs.privateKey._p,
  q: theirs.privateKey._q,
  underTheirKey: theirs.publicKey.multiply(theirs.publicKey.encrypt(6n), 7n),
};
console.log(JSON.stringify(answer, (_, v) => (typeof v === "bigint" ? String(v) : v)));
