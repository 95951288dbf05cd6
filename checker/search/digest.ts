const texts = new Map<string, number>();
/** Longer texts are seldom seen twice. */
const REMEMBERED_LENGTH = 200;
const float = new Float64Array(1);
const halves = new Int32Array(float.buffer);

/** A 53-bit hash of a sequence of numbers. */
export class Digest {
  private low = 0x243f6a88;
  private high = 0x13198a2e;

  int(value: number): void {
    const low = Math.imul(this.low ^ value, 0x9e3779b1);
    const high = Math.imul((this.high + value + (low >>> 16)) | 0, 0x85ebca77);
    this.low = (low << 13) | (low >>> 19);
    this.high = high ^ (high >>> 15);
  }

  number(value: number): void {
    float[0] = value === value ? value : NaN;
    this.int(halves[0]);
    this.int(halves[1]);
  }

  text(text: string): void {
    this.number(hashOf(text));
  }

  result(): number {
    // Two more rounds carry the last number into every bit.
    this.int(1);
    this.int(2);
    return (this.high >>> 11) * 2 ** 32 + (this.low >>> 0);
  }
}

export function hashOf(text: string): number {
  let hash = texts.get(text);
  if (hash !== undefined) return hash;
  const digest = new Digest();
  for (let at = 0; at < text.length; at++) digest.int(text.charCodeAt(at));
  hash = digest.result();
  if (texts.size > 100_000) texts.clear();
  if (text.length <= REMEMBERED_LENGTH) texts.set(text, hash);
  return hash;
}

export function hashText(text: string): number {
  return hashOf(text) | 0;
}

export function combine(a: number, b: number): number {
  const digest = new Digest();
  digest.number(a);
  digest.number(b);
  return digest.result();
}
