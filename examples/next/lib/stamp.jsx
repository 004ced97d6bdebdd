/** Tells one render from another, and one of `next build` from one of a server. */
export function newStamp() {
  return `${process.env.NEXT_PHASE === 'phase-production-build' ? 'built' : 'served'}-${crypto.randomUUID()}`;
}

export function Stamped({ stamp = newStamp(), text = '' }) {
  return (
    <main data-stamp={stamp} data-text={text}>
      {text}
    </main>
  );
}
