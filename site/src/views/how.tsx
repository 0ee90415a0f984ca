export function HowPage() {
  return null;
}
