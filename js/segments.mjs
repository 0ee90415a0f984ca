// Go's linker leaves runs of zeros out of a module's data, by cutting it into tens of thousands of
// segments. Their offsets compress far worse than the zeros would, so the build joins them again.

const dataSection = 11;
const [i32Const, end] = [0x41, 0x0b];

/** LEB128 of a number that is not negative, in the five bytes that suit signed and unsigned. */
const leb = (n) =>
  [0, 7, 14, 21, 28].map((shift) => ((n >>> shift) & 0x7f) | (shift < 28 ? 0x80 : 0));

/** Returns a module that starts with the same memory, from one data segment. */
export function joinSegments(wasm) {
  let at = 8;
  const number = () => {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      value += (wasm[at] & 0x7f) * scale;
      if (!(wasm[at++] & 0x80)) return value;
    }
  };
  const expect = (byte) => {
    if (wasm[at++] !== byte)
      throw new Error(`the wasm's data has an unknown form at byte ${at - 1}`);
  };

  while (at < wasm.length && wasm[at] !== dataSection) {
    at++;
    const size = number();
    at += size;
  }
  expect(dataSection);
  const before = wasm.subarray(0, at);
  number();
  const segments = Array.from({ length: number() }, () => {
    expect(0); // active, in memory 0
    expect(i32Const);
    const offset = number();
    expect(end);
    const size = number();
    at += size;
    return { offset, bytes: wasm.subarray(at - size, at) };
  });

  const start = segments.reduce((least, { offset }) => Math.min(least, offset), Infinity);
  const stop = segments.reduce(
    (most, { offset, bytes }) => Math.max(most, offset + bytes.length),
    0,
  );
  const data = Buffer.alloc(stop - start);
  for (const { offset, bytes } of segments) data.set(bytes, offset - start);
  const head = [1, 0, i32Const, ...leb(start), end, ...leb(data.length)];
  const size = leb(head.length + data.length);
  return Buffer.concat([before, Buffer.from([...size, ...head]), data, wasm.subarray(at)]);
}
