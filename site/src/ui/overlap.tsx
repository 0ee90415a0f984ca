import { number } from "../format";

/** The area that two discs share when their centres are d apart. */
function sharedArea(a: number, b: number, d: number): number {
  const segment = (r: number, other: number) => {
    const cosine = (d * d + r * r - other * other) / (2 * d * r);
    const angle = 2 * Math.acos(Math.max(-1, Math.min(1, cosine)));
    return (r * r * (angle - Math.sin(angle))) / 2;
  };
  return segment(a, b) + segment(b, a);
}

/** How far apart two discs lie when they share that fraction of the first. */
function distance(a: number, b: number, fraction: number): number {
  if (fraction === 0) return a + b + 8;
  let [near, far] = [Math.abs(a - b), a + b];
  for (let step = 0; step < 24; step++) {
    const d = (near + far) / 2;
    if (sharedArea(a, b, d) > fraction * Math.PI * a * a) near = d;
    else far = d;
  }
  return near;
}

const largest = 72;
const smallest = 9;

/** Two lists as discs whose areas follow their rows, and the part of the first that matched. */
export function Overlap(props: { own: number; partner: number; matched: number; label: string }) {
  const most = Math.max(props.own, props.partner, 1);
  const radius = (rows: number) => Math.max(smallest, largest * Math.sqrt(rows / most));
  // Repeated rows can make the matches outnumber the partner's rows, whose disc must hold them.
  const [a, b] = [radius(props.own), radius(Math.max(props.partner, props.matched))];
  const d = distance(a, b, props.matched && props.matched / props.own);
  const x = 150 - (Math.min(-a, d - b) + Math.max(a, d + b)) / 2;
  const own = { cx: x, cy: 76, r: a };
  const partner = { cx: x + d, cy: 76, r: b };
  return (
    <figure class="overlap">
      <svg viewBox="0 0 300 152" aria-hidden="true">
        <clipPath id="own-disc">
          <circle {...own} />
        </clipPath>
        <circle class="partner-disc" {...partner} />
        <circle class="own-disc" {...own} />
        <circle class="lens" clip-path="url(#own-disc)" {...partner} />
      </svg>
      <figcaption>
        <span class="key own">Your list {number(props.own)}</span>
        <span class="key both">Matched {number(props.matched)}</span>
        <span class="key partner">
          {props.label} {number(props.partner)}
        </span>
      </figcaption>
    </figure>
  );
}
